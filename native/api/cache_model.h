/* A modelled write-back cache, fed with the shim's events. It never touches the pool. */

enum { PM_CACHE_WAYS = 16 };

/* Each set holds the numbers plus 1 of its dirty lines, the most recently written first, and then zeros. */
typedef struct {
    uint64_t *lines;
    uint64_t sets, line_bytes;
    uint64_t write_backs; /* each line that becomes dirty is written back once, sooner or later */
} pm_cache;

void pm_feed_cache(pm_cache *cache, const pm_event *events, size_t count);
