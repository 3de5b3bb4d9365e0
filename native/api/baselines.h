/* The prior work of the paper's Table 1. These kernels take whole graphs, never views. */

/* Sequential searches. A call does about `steps` steps, and the search is over once `root` is n. */
typedef struct {
    pm_spill queue;
    uint32_t *labels; /* as in a flattened pm_sets */
    uint32_t root, components, visited;
} pm_breadth_first;
void pm_search_breadth_first(pm_worker *me, const pm_graph *g, pm_breadth_first *search, uint32_t steps);

/* order[v] counts from 1 in preorder. block[v] names the block of the tree edge above v. */
typedef struct {
    pm_spill path, unassigned;
    uint32_t *order, *block;
    uint32_t root, blocks, visited;
} pm_depth_first;
void pm_search_depth_first(pm_worker *me, const pm_graph *g, pm_depth_first *search, uint32_t steps);

/* One level of recursive contraction. The parts that have an edge between them become the next graph. */
typedef struct {
    uint32_t *owner; /* as in pm_searches; in the end, the labels */
    bool sorted;     /* neighbors ascend, as they do in the input but not in a contracted graph */
    uint64_t *table; /* a hash set of the edges between parts */
    uint64_t slots;
    bool full, locks[1024];
    uint32_t *number; /* of a part's source: first its degree, then its id in the next graph plus 1 */
    pm_list *sources, *offsets;
    uint32_t *targets;
    uint32_t arcs;
} pm_contraction;
/* Returns the number of edges that were new to the table. */
uint32_t pm_hash_cut_edges(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                           pm_contraction *level);
void pm_count_part_degrees(pm_worker *me, uint64_t start, uint64_t stop, const pm_contraction *level);
/* In order. Leaves the end of each part's list in `offsets`; placing the arcs moves it to the start. */
void pm_number_parts(pm_worker *me, uint32_t start, uint32_t stop, pm_contraction *level);
void pm_place_part_arcs(pm_worker *me, uint64_t start, uint64_t stop, const pm_contraction *level);
/* Turns `owner` into labels, given the next graph's, or NULL if there is none. Returns the components. */
uint32_t pm_expand_labels(pm_worker *me, uint32_t start, uint32_t stop, const pm_contraction *level,
                          const uint32_t *next_labels);

/* A row for each vertex; first[v] is the place of its first item. A kernel that fills one starts at `place`,
 * only counts if `out` is NULL, and returns the place after its last item. */
typedef struct {
    uint32_t *first, *items;
    uint64_t count;
} pm_ragged;

/* reach[v] is the lowest and highest preorder number next to v's subtree, or 0 if both lie in its parent's.
 * The first looks at v's own edges; the second, in order, hands the result up the tree. */
void pm_own_reach(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g, const pm_tour *tour,
                  uint64_t *reach);
void pm_raise_reach(pm_worker *me, uint32_t start, uint32_t stop, const pm_tour *tour, uint64_t *reach);
uint64_t pm_auxiliary_arcs(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                           const pm_tour *tour, const uint64_t *reach, const pm_ragged *out, uint64_t place);

/* Row v has a label for each edge to a higher vertex: the block of the end with the later order[end *
 * stride]. */
uint64_t pm_label_edges(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                        const uint32_t *order, size_t stride, const uint32_t *block, const pm_ragged *out,
                        uint64_t place);
/* The label of each edge (us[i], vs[i]), or UINT32_MAX where there is no such edge. */
void pm_edge_labels_of(pm_worker *me, uint64_t start, uint64_t stop, const pm_graph *g,
                       const pm_ragged *labels, const uint32_t *us, const uint32_t *vs, uint32_t *out);
