#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): madvise is not in C11 */
#include "solver/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

struct grs_block {
    struct grs_block* older;
    max_align_t data[];
};

/* On a virtual machine, the first touch of each small page can cost more than all the work on it. */
static void prefer_huge_pages(char* bytes, size_t size) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)1 << 21, skipped = (page - (uintptr_t)bytes % page) % page;
    if (size >= skipped + page) madvise(bytes + skipped, (size - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)bytes;
    (void)size;
#endif
}

void* grs_allocate(grs_arena* arena, size_t count, size_t element_size) {
    if (count > SIZE_MAX / 2 / element_size) return NULL;
    struct grs_block* block = malloc(sizeof *block + (count + GRS_PADDING) * element_size);
    if (!block) return NULL;
    prefer_huge_pages((char*)block->data, count * element_size);
    block->older = arena->newest;
    arena->newest = block;
    memset((char*)block->data + count * element_size, 0, GRS_PADDING * element_size);
    return block->data;
}

void grs_release(grs_arena* arena, grs_arena mark) {
    while (arena->newest != mark.newest) {
        struct grs_block* block = arena->newest;
        arena->newest = block->older;
        free(block);
    }
}
