#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): madvise is not in C11 */
#include "kernels/memory.h"

#include <stdint.h>
#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#define HUGE_PAGE ((size_t)2 << 20)

static void prefer_huge_pages(void* block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t skipped = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        madvise((char*)block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block;
    (void)bytes;
#endif
}

void gk_fault_in(void* block, size_t bytes, int threads) {
    prefer_huge_pages(block, bytes);
#ifdef MADV_POPULATE_WRITE
    const size_t skipped = (HUGE_PAGE - (uintptr_t)block % HUGE_PAGE) % HUGE_PAGE;
    const size_t pages = bytes > skipped ? (bytes - skipped) / HUGE_PAGE : 0;
#pragma omp parallel for num_threads(threads) if (pages > 1)
    for (size_t i = 0; i < pages; ++i) madvise((char*)block + skipped + i * HUGE_PAGE, HUGE_PAGE, MADV_POPULATE_WRITE);
#else
    (void)threads;
#endif
}

void* gk_allocate(size_t bytes) {
    if (bytes < HUGE_PAGE / 2) return malloc(bytes ? bytes : 1);
    const size_t whole = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    void* block = aligned_alloc(HUGE_PAGE, whole);
    if (block) prefer_huge_pages(block, whole);
    return block;
}
