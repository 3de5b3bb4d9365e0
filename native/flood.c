/* Marking most of a giant component in a heap bitmap, so that later sweeps can skip it, as Afforest does. */
#include "clusters.h"

static uint32_t search_from(pm_worker *me, const pm_graph *g, pm_flood *flood, uint32_t *queue,
                            uint32_t capacity) {
    enum { AHEAD = 8 };
    uint32_t tail = 0;
    queue[tail++] = flood->source;
    set_bit(flood->reached, flood->source);
    for (uint32_t head = 0; head < tail; head++) {
        if (head + 2 * AHEAD < tail) prefetch_offsets(g, queue[head + 2 * AHEAD]);
        if (head + AHEAD < tail) prefetch_neighbors(g, queue[head + AHEAD]);
        FOR_NEIGHBORS (w, me, g, queue[head]) {
            if (tail == capacity) return tail;
            queue[tail] = w;
            tail += !has_bit(flood->reached, w);
            set_bit(flood->reached, w);
        }
    }
    return tail;
}

uint32_t pm_start_flood(pm_worker *me, const pm_graph *g, const pm_clusters *clusters, pm_flood *flood,
                        uint32_t *queue, uint32_t capacity) {
    enum { ATTEMPTS = 16 };
    for (uint32_t attempt = 1;; attempt++) {
        uint64_t draw = mix(attempt);
        flood->source = clusters ? primary_of_run(clusters, scale(draw, clusters->runs)) : scale(draw, g->n);
        uint32_t reached = search_from(me, g, flood, queue, capacity);
        if (reached == capacity || attempt == ATTEMPTS) return reached;
        for (uint32_t i = 0; i < reached; i++) flood->reached[queue[i] / 64] = 0;
    }
}

INLINE bool has_wet_neighbor(pm_worker *me, const pm_graph *g, const uint64_t *reached, uint32_t v) {
    enum { AT_ONCE = 3 };
    if (g->plain) { /* the first few without a branch: a short list repeats its last neighbor */
        arc_range arcs = arcs_of(me, g, v);
        if (UNLIKELY(arcs.begin == arcs.end)) return false;
        bool wet = false;
        for (unsigned i = 0; i < AT_ONCE; i++)
            wet |= has_bit(reached, MIN(g->targets[MIN(arcs.begin + i, arcs.end - 1)], g->n));
        me->reads += MIN(arcs.end - arcs.begin, AT_ONCE);
        if (LIKELY(arcs.end - arcs.begin <= (wet ? UINT64_MAX : AT_ONCE))) return wet;
    }
    FOR_NEIGHBORS (w, me, g, v)
        if (has_bit(reached, w)) return true;
    return false;
}

/* Each thread writes only the words of its own range, so no atomic update is needed. */
uint32_t pm_spread_flood(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *shared,
                         const pm_flood *flood) {
    const pm_graph graph = *shared, *g = &graph;
    uint64_t *reached = flood->reached;
    uint32_t gained = 0;
    for (uint64_t base = start; base < stop; base += 64) {
        uint64_t word = reached[base / 64], before = word;
        uint64_t todo = ~word & (stop - base < 64 ? ((uint64_t)1 << (stop - base)) - 1 : UINT64_MAX);
        for (uint64_t ahead = todo; ahead; ahead &= ahead - 1)
            prefetch_neighbors(g, (uint32_t)base + (uint32_t)__builtin_ctzll(ahead));
        for (; todo; todo &= todo - 1) {
            uint32_t bit = (uint32_t)__builtin_ctzll(todo);
            word |= (uint64_t)has_wet_neighbor(me, g, reached, (uint32_t)base + bit) << bit;
        }
        if (word == before) continue;
        __atomic_store_n(reached + base / 64, word, __ATOMIC_RELAXED);
        gained += (uint32_t)__builtin_popcountll(word ^ before);
    }
    return gained;
}
