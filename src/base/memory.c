#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): madvise is not in C11 */
#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "base/parallel.h"

static void prefer_huge_pages(void* first, size_t pages) {
#ifdef MADV_HUGEPAGE
    if (pages > 0) madvise(first, pages * GRB_HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)first;
    (void)pages;
#endif
}

static bool populate(void* first, size_t begin, size_t end, int worker) {
    (void)worker;
#ifdef MADV_POPULATE_WRITE
    return madvise((char*)first + begin * GRB_HUGE_PAGE, (end - begin) * GRB_HUGE_PAGE, MADV_POPULATE_WRITE) == 0;
#else
    (void)first;
    (void)begin;
    (void)end;
    return false;
#endif
}

void grb_fault_in(void* block, size_t bytes, int threads) {
    const size_t skipped = (GRB_HUGE_PAGE - (uintptr_t)block % GRB_HUGE_PAGE) % GRB_HUGE_PAGE;
    if (bytes <= skipped) return;
    const size_t pages = (bytes - skipped) / GRB_HUGE_PAGE;
    prefer_huge_pages((char*)block + skipped, pages);
    grb_parallel_for(pages, threads, 1, populate, (char*)block + skipped);
}

void* grb_allocate(size_t bytes) {
    if (bytes < GRB_HUGE_PAGE / 2) return malloc(bytes ? bytes : 1);
    if (bytes > SIZE_MAX - GRB_HUGE_PAGE) return NULL;
    const size_t pages = (bytes + GRB_HUGE_PAGE - 1) / GRB_HUGE_PAGE;
    void* block = aligned_alloc(GRB_HUGE_PAGE, pages * GRB_HUGE_PAGE);
    if (block) prefer_huge_pages(block, pages);
    return block;
}

void grb_return_large_blocks(void) {
#ifdef __GLIBC__
    /* With the room to align it, any block of huge pages is over the first limit. Setting that one stops the second
       from following it. */
    mallopt(M_MMAP_THRESHOLD, 3 * GRB_HUGE_PAGE / 2);
    mallopt(M_TRIM_THRESHOLD, 16 * GRB_HUGE_PAGE);
#endif
}
