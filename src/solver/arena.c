#include "solver/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct grs_block {
    struct grs_block* older;
    max_align_t data[];
};

void* grs_allocate(grs_arena* arena, size_t count, size_t element_size) {
    if (count > SIZE_MAX / 2 / element_size) return NULL;
    struct grs_block* block = malloc(sizeof *block + (count + GRS_PADDING) * element_size);
    if (!block) return NULL;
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
