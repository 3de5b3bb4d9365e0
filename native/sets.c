/* Sweeps of the pool's union-find. */
#include "sets.h"
#include "clusters.h"

uint32_t pm_flatten(pm_worker *me, uint32_t start, uint32_t stop, const pm_sets *sets) {
    enum { GROUP = 64 };
    uint32_t roots = 0, last_parent = 0, last_label = 0;
    for (uint64_t base = start; base < stop; base += GROUP) {
        uint32_t count = (uint32_t)MIN(GROUP, stop - base), labels[GROUP], changed = 0;
        const uint32_t *parents = sets->parent + base;
        for (uint32_t i = 0; i < count; i++) {
            uint32_t parent = parents[i];
            if (parent != last_parent) {
                last_parent = parent;
                last_label = parent ? find_root(me, sets, parent - 1) + 1 : 0;
            }
            roots += !parent | (parent == base + i + 1);
            changed |= parent ^ (labels[i] = last_label);
        }
        me->reads += count;
        for (uint32_t i = 0; changed && i < count; i += 2) { /* two labels a write */
            if (i + 1 == count)
                store32(me, sets->parent + base + i, labels[i]);
            else if (pack(labels[i], labels[i + 1]) != pack(parents[i], parents[i + 1]))
                store64(me, (uint64_t *)(sets->parent + base + i), pack(labels[i], labels[i + 1]));
        }
    }
    return roots;
}

void pm_unite_neighbors(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                        const pm_sets *sets) {
    batch forest;
    batch_open(&forest, sets->forest);
    for (uint32_t v = start; v < stop && !failed(me); v++) {
        uint32_t root = v;
        FOR_NEIGHBORS (w, me, g, v) {
            if (w > v && g->kind != PM_CLUSTERS) break;
            if (w < v && unite(me, sets, root, w, &root)) batch_add_pair(me, &forest, w, v);
        }
    }
    batch_flush(me, &forest);
}

void pm_unite_pairs(pm_worker *me, uint64_t start, uint64_t stop, const uint32_t *pairs,
                    const pm_sets *sets) {
    batch forest;
    batch_open(&forest, sets->forest);
    for (uint64_t i = start; i < stop; i++) {
        uint64_t pair = load64(me, (const uint64_t *)pairs + i);
        if (unite(me, sets, low_half(pair), high_half(pair), NULL))
            batch_add_pair(me, &forest, low_half(pair), high_half(pair));
    }
    batch_flush(me, &forest);
}

void pm_unite_across(pm_worker *me, uint32_t start, uint32_t stop, const pm_clusters *clusters,
                     const pm_sets *sets) {
    batch forest;
    batch_open(&forest, sets->forest);
    if (!open_workspace(me)) return;
    for (uint32_t v = start; v < stop && !failed(me); v++) {
        uint32_t near = cluster_of(me, clusters, v);
        if (near == NONE) continue;
        FOR_NEIGHBORS (w, me, clusters->graph, v) {
            if (w > v) break;
            uint32_t far = cluster_of(me, clusters, w);
            if (far != near && sound(me, far != NONE) && unite(me, sets, near, far, NULL))
                batch_add_pair(me, &forest, w, v);
        }
    }
    batch_flush(me, &forest);
}
