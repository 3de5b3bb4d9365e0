/* System calls that Python lacks. Those that return int give 0, or -1 with errno set. */

/* Maps a file shared; `bytes` may pass its end, as room to grow. NULL with errno on failure. */
void *pm_map(int fd, size_t bytes, bool writable);
int pm_unmap(void *address, size_t bytes);
int pm_sync(void *address, size_t bytes);
/* Takes the page faults of a range at once. A hint: it changes no byte, and may do nothing. */
void pm_populate(void *address, size_t bytes);
int pm_punch_hole(int fd, uint64_t offset, uint64_t bytes);
int64_t pm_file_system_type(int fd);
/* Shared locks of an open file description. Zero bytes reach to any end of the file. */
int pm_pin(int fd, uint64_t offset, uint64_t bytes, bool pinned);
/* 1 if another description pins part of the range, and then the range is that pin's; else 0, or -1. */
int pm_find_pin(int fd, uint64_t *offset, uint64_t *bytes);
