/* The least range in each direction from a viewpoint, in pixels of 0.22 to 0.45 degrees. */
#pragma once

#include <math.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { GK_RANGE_COLUMNS = 1024, GK_RANGE_ROWS = 512, GK_RANGE_PIXELS = GK_RANGE_COLUMNS * GK_RANGE_ROWS };
enum { GK_RANGE_GAP = 8 };

/* The pixel that looks along (x, y, z), in an image of `columns`, a power of two, and half as many rows. In place of an
   angle it uses y / (|x| + |y|), which rises as steadily, by 1 in a quarter turn, and needs no arc tangent. */
static inline int gk_range_pixel(float x, float y, float z, int columns) {
    const float quarter = 0.25f * (float)columns;
    const float turn = y / (fabsf(x) + fabsf(y) + 1e-30f);
    const float rise = z / (sqrtf(x * x + y * y) + fabsf(z) + 1e-30f);
    const int column = (int)((2 - copysignf(1, x) * (1 - turn)) * quarter) & (columns - 1);
    return (int)((1 + rise) * (quarter - 0.001f)) * columns + column;
}

typedef struct {
    float range; /* of a place from the viewpoint */
    float seen;  /* in its pixel */
} gk_sight;

/* For each of the packed places. */
void gk_range_look(const float* image, int columns, const float viewpoint[3], const float* xyz, size_t count,
                   gk_sight* out);

/* Draws each of the packed points as a square that covers a ball of this radius, to the nearest pixel. The image
   starts out infinite. */
void gk_range_draw(const float* xyz, size_t count, const float viewpoint[3], float radius, float* image);

/* Fills each run of up to GK_RANGE_GAP infinite pixels between two finite ones with the lesser of those: along the
   rows, which wrap, and then along the columns. */
void gk_range_bridge(float* image);

/* Gives each pixel the least of its own range and its eight neighbours'. */
void gk_range_widen(float* image);

#ifdef __cplusplus
}
#endif
