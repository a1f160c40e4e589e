/* Allocation for arrays that may be large. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Like malloc, and released by free. Large blocks ask for huge pages, which saves most of their page faults. */
void* gk_allocate(size_t bytes);

/* Readies a fresh block from another allocator, on all threads, as its first writer would otherwise do alone. */
void gk_fault_in(void* block, size_t bytes, int threads);

#ifdef __cplusplus
}
#endif
