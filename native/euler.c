/* The Euler tour: each node's tree edges form a ring, and the tour leaves by the edge after its arrival. */
#include "graph.h"

static uint32_t push_edge(pm_worker *me, uint32_t *first, uint32_t edge) {
    uint32_t rest;
    do rest = load32(me, first);
    while (!swap32(me, first, rest, edge + 1));
    return rest;
}

void pm_chain_edges(pm_worker *me, uint32_t start, uint32_t stop, const pm_tour *tour) {
    for (uint32_t edge = start; edge < stop; edge++) {
        uint64_t ends = load64(me, tour->edges + edge);
        uint32_t after_low = push_edge(me, tour->first_edge + low_half(ends), edge);
        uint32_t after_high = push_edge(me, tour->first_edge + high_half(ends), edge);
        if (after_low | after_high) store64(me, tour->next_edge + edge, pack(after_low, after_high));
    }
}

static void number(pm_worker *me, pm_tour *tour, uint32_t node, uint32_t parent) {
    store64(me, tour->order + tour->numbered, pack(node, parent));
    store64(me, tour->subtree + node, pack(tour->numbered, tour->numbered));
    tour->numbered++;
}

static void close_subtree(pm_worker *me, const pm_tour *tour, uint32_t node) {
    uint64_t range = load64(me, tour->subtree + node);
    if (high_half(range) != tour->numbered - 1)
        store64(me, tour->subtree + node, pack(low_half(range), tour->numbered - 1));
}

bool pm_walk_tour(pm_worker *me, pm_tour *tour, uint32_t steps) {
    while (steps-- && !failed(me)) {
        if (!tour->edge) {
            if (tour->numbered == tour->n) return true;
            uint32_t node = tour->next_root++, label = load32(me, tour->labels + node);
            if (label && label - 1 != node) continue;
            number(me, tour, tour->node = tour->root = node, NONE);
            tour->edge = load32(me, tour->first_edge + node);
            continue;
        }
        uint64_t ends = load64(me, tour->edges + tour->edge - 1),
                 next = load64(me, tour->next_edge + tour->edge - 1);
        uint32_t from = tour->node, to = low_half(ends) ^ high_half(ends) ^ from;
        if (to == tour->root || load64(me, tour->subtree + to)) /* only the first root has the number 0 */
            close_subtree(me, tour, from);
        else
            number(me, tour, to, from);
        tour->node = to;
        tour->edge = to == low_half(ends) ? low_half(next) : high_half(next);
        if (tour->edge) continue;
        if (to == tour->root)
            close_subtree(me, tour, to);
        else
            tour->edge = load32(me, tour->first_edge + to);
    }
    return false;
}
