/* The least range in each direction from a viewpoint, in pixels of 0.45 to 0.9 degrees. */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { GK_RANGE_COLUMNS = 512, GK_RANGE_ROWS = 256, GK_RANGE_PIXELS = GK_RANGE_COLUMNS * GK_RANGE_ROWS };
enum { GK_RANGE_GAP = 4 };

/* Draws each of the packed points as a square that covers a ball of this radius, to the nearest pixel. A pixel that
   nothing covers is infinite. */
void gk_range_draw(const float* xyz, size_t count, const float viewpoint[3], float radius, float* image);

/* Fills each run of up to GK_RANGE_GAP infinite pixels between two finite ones with the lesser of those: along the
   rows, which wrap, and then along the columns. */
void gk_range_bridge(float* image);

/* Gives each pixel the least of its own range and its eight neighbours'. */
void gk_range_widen(float* image);

/* The share of the packed points that lie well behind another in their pixel. `scratch` holds an image. */
double gk_range_hidden_share(const float* xyz, size_t count, const float viewpoint[3], float* scratch);

/* The pixel that looks along `offset`. */
int gk_range_pixel(const float offset[3]);

#ifdef __cplusplus
}
#endif
