/* Union-find in the pool, floods, windows, breadth-first search, and the connectivity query. */

/* parent[x] is 0 or x + 1 for a root, and else the parent plus 1. Flattened, it is an array of labels. */
typedef struct {
    uint32_t *parent;
    uint32_t favorite; /* stays a root */
    pm_list *forest;   /* unless NULL, gets the edge behind each union */
} pm_sets;

/* Points every member at its root, and returns the number of roots. `start` is even. */
uint32_t pm_flatten(pm_worker *me, uint32_t start, uint32_t stop, const pm_sets *sets);
void pm_unite_neighbors(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g, const pm_sets *sets);
/* The same for the clusters graph. It loads every cluster, and so finds those that are oversized. */
void pm_unite_clusters(pm_worker *me, uint32_t start, uint32_t stop, const pm_clusters *clusters,
                       const pm_sets *sets);
void pm_unite_pairs(pm_worker *me, uint64_t start, uint64_t stop, const uint32_t *pairs, const pm_sets *sets);
/* Unites the clusters at the ends of each edge of these vertices. */
void pm_unite_across(pm_worker *me, uint32_t start, uint32_t stop, const pm_clusters *clusters,
                     const pm_sets *sets);

/* A heap bitmap of vertices that are known to be connected to `source`. With no bitmap none is. */
typedef struct {
    uint64_t *reached;
    uint32_t source;
} pm_flood;

/* Picks a source, a primary center if there are `clusters`, and searches until the queue is full.
 * Returns the number reached; less than `capacity` means that the component is complete. */
uint32_t pm_start_flood(pm_worker *me, const pm_graph *g, const pm_clusters *clusters, pm_flood *flood,
                        uint32_t *queue, uint32_t capacity);
/* Marks the vertices that have a marked neighbor, and returns their number. `start` is a multiple of 64. */
uint32_t pm_spread_flood(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                         const pm_flood *flood);

/* Linear oracle. The first labels a window by its inner edges and raises `depth` past the place, in
 * its window, of each vertex with other edges; the second unites along those. */
void pm_label_window(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g, const pm_flood *flood,
                     const pm_sets *sets, uint32_t *depth);
void pm_unite_window(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g, const pm_flood *flood,
                     const pm_sets *sets);
/* pm_flatten for the vertices outside a flood; those inside point at its source already. */
uint32_t pm_flatten_dry(pm_worker *me, uint32_t start, uint32_t stop, const pm_flood *flood,
                        const pm_sets *sets);
/* Implicit oracle. Returns the number of components without a center that begin in the window. */
uint32_t pm_link_window(pm_worker *me, uint32_t start, uint32_t stop, const pm_clusters *clusters,
                        const pm_flood *flood, const pm_sets *sets);

/* Many breadth-first searches at once. owner[v] is 0, or the source that reached v plus 1. */
typedef struct {
    uint32_t *owner;
    pm_list *queue, *forest;
    uint64_t order_key; /* of the random order in which vertices start */
} pm_searches;
void pm_start_searches(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                       const pm_searches *searches);
void pm_edge_map(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                 const pm_searches *searches);
void pm_filter_cut_edges(pm_worker *me, uint32_t start, uint32_t stop, const pm_graph *g,
                         const uint32_t *owner, pm_list *pairs);

/* One label for each vertex, or for each cluster if there are `clusters`. */
typedef struct {
    const pm_graph *graph;
    const pm_clusters *clusters;
    const uint32_t *labels;
} pm_components;
/* A component is named by one of its nodes. */
void pm_components_of(pm_worker *me, uint64_t start, uint64_t stop, const pm_components *oracle,
                      const uint32_t *vertices, uint32_t *out);
uint32_t pm_component_of(pm_worker *me, const pm_components *oracle, uint32_t vertex);
/* out[i] is the component of vertex first + i, for i in start..stop. */
void pm_components_in(pm_worker *me, uint32_t start, uint32_t stop, const pm_components *oracle,
                      uint32_t first, uint32_t *out);
/* Renames components 0, 1, ... as they appear. `numbers` is zeroed heap, one for each node. Returns the
 * count. */
uint32_t pm_number_components(const uint32_t *names, uint64_t count, uint32_t *numbers, uint32_t seen,
                              int64_t *out);
