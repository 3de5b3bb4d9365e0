/* Lemmas 3.5 and 4.3 of the paper: a cluster's vertices, and its edges in the clusters graph. */
#include "clusters.h"

bool pm_load_cluster(pm_worker *me, const pm_clusters *c, uint32_t cluster, uint32_t center) {
    cluster_space *space = &space_of(me)->cluster;
    idset *members = &space->members;
    size_t arc_count = 0;
    if (!idset_clear(me, members)) return false;
    idset_add(me, members, center);
    for (uint32_t done = 0; done < members->count;) {
        FOR_NEIGHBORS (w, me, c->graph, idset_items(members)[done]) {
            uint32_t index = idset_find(members, w);
            bool inside = true;
            if (index == NONE) {
                /* Only hubs lie around a piece, so its vertices need no search. */
                index = cluster == NONE && !is_hub(me, c, w) ? NONE : place_of(me, c, w).cluster;
                inside = index == cluster;
                if (inside) index = idset_add(me, members, w);
                if (!sound(me, index != NONE)) return false;
            }
            if (!PUSH(me, space->arcs, arc_count, member_arc, w, index, inside)) return false;
        }
        if (!PUSH(me, space->arc_ends, done, size_t, arc_count) || failed(me)) return false;
    }
    space->arc_count = arc_count;
    return true;
}

/* The hubs before and after `hub`, in a cycle by id through those around the piece just searched. */
static uint32_t *add_cycle_neighbors(pm_worker *me, const pm_clusters *c, uint32_t hub, uint32_t *out) {
    const idset *seen = &space_of(me)->search.seen;
    uint32_t nearest_after = NONE, nearest_before = 0; /* distances from `hub`, modulo 2^32 */
    for (uint32_t i = 0; i < seen->count; i++) {
        uint32_t distance = idset_items(seen)[i] - hub;
        if (!distance || !saw_hub(me, i)) continue;
        nearest_after = MIN(nearest_after, distance);
        nearest_before = MAX(nearest_before, distance);
    }
    if (!nearest_before) return out;
    *out++ = cluster_of_center(me, c, hub + nearest_after);
    if (nearest_before != nearest_after) *out++ = cluster_of_center(me, c, hub + nearest_before);
    return out;
}

/* A hub's list has no bound, so it goes out a span at a time. */
static span hub_span(pm_worker *me, const pm_clusters *c, uint32_t hub, uint64_t resume, pm_buffer *beyond) {
    uint32_t buffer[SPAN_BUFFER];
    span neighbors = pm_next_span(me, c->graph, hub, resume, buffer);
    if (!reserve(me, beyond, 2 * sizeof buffer)) return (span){NULL, NULL, 0};
    for (const uint32_t *w = neighbors.at; w < neighbors.end; w++) {
        if (!sound(me, *w < c->graph->n)) return (span){NULL, NULL, 0};
        prefetch_offsets(c->graph, *w);
    }
    for (const uint32_t *w = neighbors.at; w < neighbors.end; w++) prefetch_neighbors(c->graph, *w);
    uint32_t *out = beyond->data;
    for (const uint32_t *w = neighbors.at; w < neighbors.end && !failed(me); w++) {
        me->reads++;
        uint32_t cluster = place_of(me, c, *w).cluster;
        if (cluster != NONE)
            *out++ = cluster;
        else if (c->piece_cycles && !failed(me))
            out = add_cycle_neighbors(me, c, hub, out);
    }
    return (span){beyond->data, out, neighbors.resume};
}

span pm_clusters_span(pm_worker *me, const pm_clusters *c, uint32_t cluster, uint64_t resume) {
    const span nothing = {NULL, NULL, 0};
    if (!open_workspace(me)) return nothing;
    cluster_space *space = &space_of(me)->cluster;
    uint32_t center = center_of_cluster(me, c, cluster);
    if (is_hub(me, c, center)) return hub_span(me, c, center, resume, &space->beyond);
    if (!pm_load_cluster(me, c, cluster, center) ||
        !reserve(me, &space->beyond, (space->arc_count + 1) * sizeof(uint32_t)))
        return nothing;
    const member_arc *arcs = space->arcs.data;
    uint32_t *out = space->beyond.data;
    for (size_t i = 0; i < space->arc_count; i++) {
        *out = arcs[i].index;
        out += !arcs[i].inside;
    }
    return (span){space->beyond.data, out, 0};
}

uint64_t pm_list_cluster(pm_worker *me, const pm_clusters *c, uint32_t center, bool beyond, pm_buffer *out) {
    uint64_t count = 0;
    if (!open_workspace(me) || !pm_load_cluster(me, c, cluster_of_center(me, c, center), center)) return 0;
    const cluster_space *space = &space_of(me)->cluster;
    const member_arc *arcs = space->arcs.data;
    for (uint32_t i = 0; !beyond && i < space->members.count; i++)
        if (!PUSH(me, *out, count, uint32_t, idset_items(&space->members)[i])) break;
    for (size_t i = 0; beyond && i < space->arc_count; i++)
        if (!arcs[i].inside && !PUSH(me, *out, count, uint32_t, center_of_cluster(me, c, arcs[i].index)))
            break;
    return count;
}

void pm_realize_edges(pm_worker *me, uint32_t start, uint32_t stop, const pm_clusters *c, uint64_t *pairs) {
    if (!open_workspace(me)) return;
    const cluster_space *space = &space_of(me)->cluster;
    for (uint32_t i = start; i < stop; i++) {
        uint64_t pair = load64(me, pairs + i);
        if (!pm_load_cluster(me, c, low_half(pair), center_of_cluster(me, c, low_half(pair)))) return;
        const member_arc *arcs = space->arcs.data;
        const size_t *ends = space->arc_ends.data;
        size_t arc = 0, member = 0;
        while (arc < space->arc_count && (arcs[arc].inside || arcs[arc].index != high_half(pair))) arc++;
        if (!sound(me, arc < space->arc_count)) return;
        while (ends[member] <= arc) member++;
        store64(me, pairs + i, pack(idset_items(&space->members)[member], arcs[arc].vertex));
    }
}
