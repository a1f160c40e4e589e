#include "kernels/range_image.h"

#include <math.h>
#include <string.h>

enum { QUARTER = GK_RANGE_COLUMNS / 4, WIDEST = QUARTER / 4, STEP = 256 };

static float least(float a, float b) {
    return a < b ? a : b;
}

/* A step of places, about the viewpoint. Each loop over them does one thing, so that the arithmetic is done in vectors,
   and the look-ups, which miss the cache, overlap. */
typedef struct {
    float x[STEP], y[STEP], z[STEP];
    int pixel[STEP];
} rays;

static void aim(const float* xyz, size_t count, const float viewpoint[3], int columns, rays* restrict out) {
    for (size_t i = 0; i < count; ++i) {
        out->x[i] = xyz[3 * i] - viewpoint[0];
        out->y[i] = xyz[3 * i + 1] - viewpoint[1];
        out->z[i] = xyz[3 * i + 2] - viewpoint[2];
    }
    for (size_t i = 0; i < count; ++i) out->pixel[i] = gk_range_pixel(out->x[i], out->y[i], out->z[i], columns);
}

void gk_range_look(const float* image, int columns, const float viewpoint[3], const float* xyz, size_t count,
                   gk_sight* out) {
    for (size_t first = 0; first < count; first += STEP) {
        const size_t step = count - first < STEP ? count - first : STEP;
        rays to;
        float ranges[STEP];
        aim(xyz + 3 * first, step, viewpoint, columns, &to);
        for (size_t i = 0; i < step; ++i)
            ranges[i] = sqrtf(to.x[i] * to.x[i] + (to.y[i] * to.y[i] + to.z[i] * to.z[i]));
        for (size_t i = 0; i < step; ++i) out[first + i] = (gk_sight){ranges[i], image[to.pixel[i]]};
    }
}

static void draw_square(int pixel, int half_width, int half_height, float range, float* image) {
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

void gk_range_draw(const float* xyz, size_t count, const float viewpoint[3], float radius, float* image) {
    for (size_t first = 0; first < count; first += STEP) {
        const size_t step = count - first < STEP ? count - first : STEP;
        rays to;
        float ranges[STEP], widths[STEP], heights[STEP];
        aim(xyz + 3 * first, step, viewpoint, GK_RANGE_COLUMNS, &to);
        for (size_t i = 0; i < step; ++i) {
            const float level2 = to.x[i] * to.x[i] + to.y[i] * to.y[i];
            ranges[i] = sqrtf(level2 + to.z[i] * to.z[i]);
            widths[i] = radius * QUARTER / sqrtf(level2);
            heights[i] = radius * QUARTER / ranges[i];
        }
        for (size_t i = 0; i < step; ++i) {
            const int pixel = to.pixel[i];
            if (widths[i] < 1) {
                image[pixel] = least(image[pixel], ranges[i]);
            } else {
                draw_square(pixel, (int)least(widths[i], QUARTER), (int)least(heights[i], WIDEST), ranges[i], image);
            }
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
