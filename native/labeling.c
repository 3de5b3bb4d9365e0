/* Section 5.2 of the paper, corrected: the BC labeling from any spanning forest. */
#include "labeling.h"
#include "sets.h"

uint32_t pm_reach(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g, const pm_tour *tour,
                  uint64_t *reach, const pm_sets *sets) {
    uint32_t unions = 0;
    for (uint32_t v = start; v < stop && !failed(me); v++) {
        uint64_t own = load64(me, tour->subtree + v);
        uint32_t first = low_half(own), low = first, high = first;
        uint32_t parent = high_half(load64(me, tour->order + first));
        FOR_NEIGHBORS (w, me, g, v) {
            if (w == parent) { /* a second copy of the tree edge is a non-tree edge */
                parent = NONE;
                continue;
            }
            uint64_t other = load64(me, tour->subtree + w);
            low = MIN(low, low_half(other));
            if (low_half(other) > high_half(own)) high = MAX(high, low_half(other));
            /* An edge to an ancestor may reach the block's head, so only edges across the tree unite. */
            if (high_half(other) < first) unions += unite(me, sets, v, w, NULL);
        }
        if (low != high) store64(me, reach + first, pack(first - low, high - first));
    }
    return unions;
}

uint32_t pm_leaffix(pm_worker *me, uint32_t start, uint32_t stop, const pm_tour *tour, uint64_t *reach,
                    const pm_sets *sets, const pm_labeling *labeling) {
    uint32_t unions = 0;
    for (uint32_t i = start; i < stop; i++) {
        uint32_t first = tour->n - 1 - i;
        uint64_t place = load64(me, tour->order + first), own = load64(me, reach + first);
        uint32_t v = low_half(place), parent = high_half(place);
        if (parent == NONE) continue;
        uint32_t low = first - low_half(own), high = first + high_half(own);
        if (low == first && high <= high_half(load64(me, tour->subtree + v)))
            store8(me, labeling->flags + v, PM_BRIDGE);
        uint64_t above = load64(me, tour->subtree + parent);
        uint32_t parent_first = low_half(above);
        if (low >= parent_first && high <= high_half(above)) continue; /* a critical edge */
        unions += unite(me, sets, v, parent, NULL);
        uint64_t old = load64(me, reach + parent_first);
        uint64_t new = pack(MAX(low_half(old), parent_first - MIN(low, parent_first)),
                            MAX(high_half(old), high - parent_first));
        if (new != old) store64(me, reach + parent_first, new);
    }
    return unions;
}

/* In preorder a block's first node is a child of its head, and comes after every block above it. */
void pm_assign_blocks(pm_worker *me, uint32_t start, uint32_t stop, const pm_tour *tour, const pm_sets *sets,
                      const pm_labeling *l, pm_assignment *state) {
    for (uint32_t first = start; first < stop; first++) {
        uint64_t place = load64(me, tour->order + first);
        uint32_t v = low_half(place), parent = high_half(place);
        uint32_t weight = state->of_vertices ? high_half(load64(me, tour->subtree + v)) - first + 1 : 0;
        if (parent == NONE) {
            store8(me, l->flags + v, PM_ROOT);
            if (weight) store32(me, l->block + v, weight);
            continue;
        }
        uint32_t root = find_root(me, sets, v), label = load32(me, l->block + root);
        if (!label) {
            if (!sound(me, state->unassigned > 0)) return;
            label = ~--state->unassigned;
            store32(me, l->block + root, label);
            store64(me, (uint64_t *)&l->blocks[~label].head, pack(parent, weight));
            if (state->of_vertices) store8(me, l->flags + v, flags_of(me, l, v) | PM_NAMES_BLOCK);
            count_heads(me, l, parent, 1);
        } else if (weight && head_of(me, l, ~label) == parent) {
            store32(me, &l->blocks[~label].weight, load32(me, &l->blocks[~label].weight) + weight);
        }
        if (v != root) store32(me, l->block + v, label);
    }
}
