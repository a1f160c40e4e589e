/* Allocation for arrays that may be large. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Like malloc, and released by free. Large blocks ask for huge pages, which saves most of their page faults. */
void* gk_allocate(size_t bytes);

#ifdef __cplusplus
}
#endif
