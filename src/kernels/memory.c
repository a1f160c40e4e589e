#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): madvise is not in C11 */
#include "kernels/memory.h"

#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

void* gk_allocate(size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t huge_page = (size_t)2 << 20;
    if (bytes >= huge_page) {
        const size_t whole = (bytes + huge_page - 1) / huge_page * huge_page;
        void* block = aligned_alloc(huge_page, whole);
        if (block) madvise(block, whole, MADV_HUGEPAGE);
        return block;
    }
#endif
    return malloc(bytes ? bytes : 1);
}
