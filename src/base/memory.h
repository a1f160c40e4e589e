/* Allocation for arrays that may be large. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define GRB_HUGE_PAGE ((size_t)2 << 20)

/* Like malloc, and released by free. A block of half a huge page or more takes whole ones, where the system has them:
   on a virtual machine, the first touch of a small page can cost more than all the work on it. */
void* grb_allocate(size_t bytes);

/* Readies a fresh block from another allocator, on all threads, as its first writer would otherwise do alone. */
void grb_fault_in(void* block, size_t bytes, int threads);

/* From now on, large blocks go back to the system as they are freed. Otherwise glibc keeps them, and a run that drops
   and loads scans for long grows to twice what it holds. It affects the whole process, so only a program calls it. */
void grb_return_large_blocks(void);

#ifdef __cplusplus
}
#endif
