#include "kernels/range_image.h"

#include <math.h>
#include <string.h>

enum { QUARTER = GK_RANGE_COLUMNS / 4, WIDEST = QUARTER / 4 };

static float least(float a, float b) {
    return a < b ? a : b;
}

void gk_range_draw(const float* xyz, size_t count, const float viewpoint[3], float radius, float* image) {
    for (size_t i = 0; i < count; ++i) {
        const float offset[3] = {xyz[3 * i] - viewpoint[0], xyz[3 * i + 1] - viewpoint[1],
                                 xyz[3 * i + 2] - viewpoint[2]};
        const float level2 = offset[0] * offset[0] + offset[1] * offset[1];
        const float range = sqrtf(level2 + offset[2] * offset[2]);
        const int pixel = gk_range_pixel(offset[0], offset[1], offset[2], GK_RANGE_COLUMNS);
        const int half_width = (int)least(radius * QUARTER / sqrtf(level2), QUARTER);
        if (half_width == 0) {
            image[pixel] = least(image[pixel], range);
            continue;
        }
        const int half_height = (int)least(radius * QUARTER / range, WIDEST);
        const int first = (pixel - half_width) & (GK_RANGE_COLUMNS - 1);
        const int end = first + 2 * half_width + 1;
        const int before_seam = end < GK_RANGE_COLUMNS ? end : GK_RANGE_COLUMNS;
        for (int row = pixel / GK_RANGE_COLUMNS - half_height; row <= pixel / GK_RANGE_COLUMNS + half_height; ++row) {
            if (row < 0 || row >= GK_RANGE_ROWS) continue;
            float* line = image + row * GK_RANGE_COLUMNS;
            for (int column = first; column < before_seam; ++column) line[column] = least(line[column], range);
            for (int column = 0; column < end - before_seam; ++column) line[column] = least(line[column], range);
        }
    }
}

static void bridge_row(float* line) {
    int last = -GK_RANGE_GAP - 2;
    float before = INFINITY;
    for (int i = 0; i <= GK_RANGE_COLUMNS + GK_RANGE_GAP; ++i) {
        const float range = line[i & (GK_RANGE_COLUMNS - 1)];
        if (range == INFINITY) continue;
        if (i - last <= GK_RANGE_GAP + 1) {
            for (int k = last + 1; k < i; ++k) line[k & (GK_RANGE_COLUMNS - 1)] = least(before, range);
        }
        last = i;
        before = range;
    }
}

/* All columns advance together, a row at a time, which keeps the walk in the cache. */
void gk_range_bridge(float* image) {
    int last[GK_RANGE_COLUMNS];
    for (int column = 0; column < GK_RANGE_COLUMNS; ++column) last[column] = -GK_RANGE_GAP - 2;
    for (int row = 0; row < GK_RANGE_ROWS; ++row) {
        float* line = image + row * GK_RANGE_COLUMNS;
        bridge_row(line);
        for (int column = 0; column < GK_RANGE_COLUMNS; ++column) {
            if (line[column] == INFINITY) continue;
            const int gap = row - last[column] - 1;
            last[column] = row;
            if (gap == 0 || gap > GK_RANGE_GAP) continue;
            const float range = least(line[column], line[column - (gap + 1) * GK_RANGE_COLUMNS]);
            for (int k = 1; k <= gap; ++k) line[column - k * GK_RANGE_COLUMNS] = range;
        }
    }
}

void gk_range_widen(float* image) {
    float above[GK_RANGE_COLUMNS], upright[GK_RANGE_COLUMNS + 2];
    memcpy(above, image, sizeof above);
    for (int row = 0; row < GK_RANGE_ROWS; ++row) {
        float* line = image + row * GK_RANGE_COLUMNS;
        const float* below = row + 1 < GK_RANGE_ROWS ? line + GK_RANGE_COLUMNS : line;
        for (int c = 0; c < GK_RANGE_COLUMNS; ++c) upright[c + 1] = least(least(above[c], line[c]), below[c]);
        upright[0] = upright[GK_RANGE_COLUMNS];
        upright[GK_RANGE_COLUMNS + 1] = upright[1];
        memcpy(above, line, sizeof above);
        for (int c = 0; c < GK_RANGE_COLUMNS; ++c) line[c] = least(least(upright[c], upright[c + 1]), upright[c + 2]);
    }
}
