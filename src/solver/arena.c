#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): madvise is not in C11 */
#include "solver/arena.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

enum { kAlignment = 64, kHugePage = 1 << 21 };

struct grs_block {
    struct grs_block* older;
    max_align_t data[];
};

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static char* add_block(grs_arena* arena, size_t size) {
    struct grs_block* block = malloc(sizeof *block + size);
    if (!block) return NULL;
    block->older = arena->newest;
    arena->newest = block;
    return (char*)block->data;
}

/* On a virtual machine, the first touch of a small page can cost more than all the work on it. */
static bool add_pool(grs_arena* arena, size_t size) {
    size = round_up(size, kHugePage);
    char* bytes = add_block(arena, size + kHugePage);
    if (!bytes) return false;
    arena->next = bytes + (kHugePage - (uintptr_t)bytes % kHugePage) % kHugePage;
    arena->room = size;
#ifdef MADV_HUGEPAGE
    madvise(arena->next, size, MADV_HUGEPAGE);
#endif
    return true;
}

static char* take_from_pool(grs_arena* arena, size_t size) {
    size = round_up(size, kAlignment);
    if (size > arena->room && !add_pool(arena, size > arena->pool_size ? size : arena->pool_size)) return NULL;
    char* bytes = arena->next;
    arena->next += size;
    arena->room -= size;
    return bytes;
}

void* grs_allocate(grs_arena* arena, size_t count, size_t element_size) {
    if (count > SIZE_MAX / 2 / element_size) return NULL;
    const size_t size = (count + GRS_PADDING) * element_size;
    char* bytes = arena->pool_size > 0 ? take_from_pool(arena, size) : add_block(arena, size);
    if (bytes) memset(bytes + count * element_size, 0, GRS_PADDING * element_size);
    return bytes;
}

void grs_release(grs_arena* arena, grs_arena mark) {
    while (arena->newest != mark.newest) {
        struct grs_block* block = arena->newest;
        arena->newest = block->older;
        free(block);
    }
    *arena = mark;
}
