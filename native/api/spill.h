/* A stack or queue of words that stays on the heap while it fits, and else spills to the pool in bulk. */
typedef struct {
    uint32_t *heap, *pool;
    uint64_t capacity; /* of `heap`: a multiple of PM_SPILL_UNIT, and at least PM_LEAST_SPILL */
    uint64_t head, tail, pool_head, pool_tail;
} pm_spill;
enum { PM_SPILL_UNIT = 8, PM_LEAST_SPILL = 512 };
