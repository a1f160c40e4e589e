/* Owns the memory of one call, so that there is one place to free it. */
#pragma once

#include <stddef.h>

#include "base/dispatch.h"

/* Elements that every array has past its end, so that a kernel may load or store a whole vector there. */
enum { GRS_PADDING = GRB_LANES };

typedef struct grs_arena {
    /* If not 0, arrays are cut from pools of at least this many bytes, in huge pages where the system has them. */
    size_t pool_size;
    struct grs_block* newest;
    char* next; /* the free part of the newest pool */
    size_t room;
} grs_arena;

/* An array of `count` elements, not cleared, followed by cleared padding. Null when memory runs out. */
void* grs_allocate(grs_arena* arena, size_t count, size_t element_size);

/* Frees all that was allocated since `mark`, an earlier copy of the arena. */
void grs_release(grs_arena* arena, grs_arena mark);
