/* A finished cell of the voxel grid, and how to decode it. */
#pragma once

#include <stdint.h>

enum {
    GK_OFFSET_BITS = 10, /* a position inside a cell is kept to 1/1024 of the voxel */
    GK_AXIS_BITS = 21,   /* so the grid reaches about a million cells each way from its centre */
    GK_PICKS = 4
};

#define GK_OFFSET_MASK ((1u << GK_OFFSET_BITS) - 1)
#define GK_NO_PICK UINT32_MAX

/* A pick is the point whose packed offset is least once scrambled, which is as good as a random choice and needs no
   order. The two factors are inverses modulo 2^30. */
#define GK_SCRAMBLE 0x2C9277B5u
#define GK_UNSCRAMBLE 0x0C2BFE9Du

/* Cells have their corners at multiples of the voxel size. */
typedef struct {
    uint64_t code;            /* Morton code: code >> 3 is the cell of twice the size */
    uint32_t count;           /* of points, saturating */
    uint32_t mean;            /* packed offset of their centroid */
    uint32_t picks[GK_PICKS]; /* some of the points themselves; read them with gk_cell_points */
} gk_cell;

static inline int32_t gk_cell_number(uint64_t code, int axis) {
    uint64_t v = code >> axis & 0x1249249249249249u;
    v = (v | v >> 2) & 0x10C30C30C30C30C3u;
    v = (v | v >> 4) & 0x100F00F00F00F00Fu;
    v = (v | v >> 8) & 0x001F0000FF0000FFu;
    v = (v | v >> 16) & 0x001F00000000FFFFu;
    return (int32_t)((v | v >> 32) & ((1u << GK_AXIS_BITS) - 1));
}

static inline int32_t gk_offset(uint32_t packed, int axis) {
    return (int32_t)(packed >> axis * GK_OFFSET_BITS & GK_OFFSET_MASK);
}

/* In voxels from the corner of the cell with code 0. */
static inline void gk_cell_centroid(const gk_cell* cell, double out[3]) {
    for (int axis = 0; axis < 3; ++axis) {
        out[axis] = gk_cell_number(cell->code, axis) + (gk_offset(cell->mean, axis) + 0.5) / (1 << GK_OFFSET_BITS);
    }
}

/* Writes up to `most` of the picked points, in voxels from the centroid, and returns how many: at least one. */
static inline int gk_cell_points(const gk_cell* cell, int most, float out[GK_PICKS][3]) {
    uint32_t picks[GK_PICKS];
    int count = 0;
    for (int k = 0; k < GK_PICKS; ++k) {
        picks[count] = cell->picks[k];
        count += cell->picks[k] != GK_NO_PICK;
    }
    if (count > most) count = most;
    for (int k = 0; k < count; ++k) {
        const uint32_t packed = picks[k] * GK_UNSCRAMBLE;
        for (int axis = 0; axis < 3; ++axis) {
            out[k][axis] = (float)(gk_offset(packed, axis) - gk_offset(cell->mean, axis)) / (1 << GK_OFFSET_BITS);
        }
    }
    return count;
}
