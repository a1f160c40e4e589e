#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): madvise is not in C11 */
#include "kernels/memory.h"

#include <stdint.h>
#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#define HUGE_PAGE ((size_t)2 << 20)

void gk_prefer_huge_pages(void* block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t skipped = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char*)block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block;
    (void)bytes;
#endif
}

void* gk_allocate(size_t bytes) {
    if (bytes < HUGE_PAGE / 2) return malloc(bytes ? bytes : 1);
    const size_t whole = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    void* block = aligned_alloc(HUGE_PAGE, whole);
    if (block) gk_prefer_huge_pages(block, whole);
    return block;
}
