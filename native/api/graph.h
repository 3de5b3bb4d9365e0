/* A graph as kernels see it: stored adjacency or a lattice, seen through filters and virtual trees. */

enum { PM_STORED, PM_LATTICE, PM_CLUSTERS };
enum { PM_SAMPLE, PM_WHERE_INTEGER, PM_WHERE_REAL, PM_WITHOUT };

/* An edge is in a view if every filter passes it. */
typedef struct {
    int kind;
    uint64_t key, threshold; /* sample: in if the top 53 bits of its hash are below the threshold */
    const void *values;      /* where: one for each row; without: vertices, ascending */
    uint64_t count;
    int64_t min_integer, max_integer;
    double min_real, max_real;
} pm_filter;

typedef struct {
    int kind;
    bool plain;           /* stored, with no filters and no virtual trees */
    bool virtual_trees;   /* long lists are split among virtual nodes, numbered after the vertices */
    uint32_t n, vertices; /* n includes the virtual nodes */

    const uint32_t *narrow_offsets; /* one of the two is set */
    const uint64_t *wide_offsets;
    const uint32_t *targets;
    uint64_t arcs;
    const uint64_t *first_row; /* an arc's attribute rows; NULL if each arc is one row */

    uint32_t dimensions, side[3]; /* row-major: the last axis varies fastest */
    bool periodic;
    uint64_t bond_key, bond_threshold;

    const pm_filter *filters;
    uint32_t filter_count;

    const struct pm_clusters *clusters;
} pm_graph;
