#include "solver/arena.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { kAlignment = 64 };

struct grs_block {
    struct grs_block* older;
    max_align_t data[];
};

static size_t round_up(size_t size, size_t unit) {
    return (size + unit - 1) / unit * unit;
}

static char* adopt(grs_arena* arena, struct grs_block* block) {
    if (!block) return NULL;
    block->older = arena->newest;
    arena->newest = block;
    return (char*)block->data;
}

/* The block's own header takes the place of the first array. */
static bool add_pool(grs_arena* arena, size_t size) {
    size = round_up(kAlignment + size, GRB_HUGE_PAGE);
    struct grs_block* block = grb_allocate(size);
    if (!adopt(arena, block)) return false;
    arena->next = (char*)block + kAlignment;
    arena->room = size - kAlignment;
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
    char* bytes =
        arena->pool_size > 0 ? take_from_pool(arena, size) : adopt(arena, malloc(sizeof(struct grs_block) + size));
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
