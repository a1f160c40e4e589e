/* Allocation for arrays that may be large. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Like malloc, and released by free. Large blocks ask for huge pages, which saves most of their page faults. */
void* gk_allocate(size_t bytes);

/* The same wish, for a block from elsewhere that is not yet written. */
void gk_prefer_huge_pages(void* block, size_t bytes);

#ifdef __cplusplus
}
#endif
