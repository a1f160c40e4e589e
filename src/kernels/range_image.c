#include "kernels/range_image.h"

#include <math.h>
#include <string.h>

/* In place of an angle, y / (|x| + |y|): it rises as steadily, by 1 in a quarter turn, and needs no arc tangent. */
enum { QUARTER = GK_RANGE_COLUMNS / 4, WIDEST = QUARTER / 4, STEP = 256 };

static float least(float a, float b) {
    return a < b ? a : b;
}

static inline int pixel_of(float x, float y, float z) {
    const float turn = y / (fabsf(x) + fabsf(y) + 1e-30f);
    const float rise = z / (sqrtf(x * x + y * y) + fabsf(z) + 1e-30f);
    const int column = (int)((2 - copysignf(1, x) * (1 - turn)) * QUARTER) & (GK_RANGE_COLUMNS - 1);
    return (int)((1 + rise) * (QUARTER - 0.001f)) * GK_RANGE_COLUMNS + column;
}

int gk_range_pixel(const float offset[3]) {
    return pixel_of(offset[0], offset[1], offset[2]);
}

/* In a loop of its own, which the compiler vectorises. */
static void project(const float* xyz, size_t count, const float viewpoint[3], int* pixels, float* ranges2) {
    float offsets[3][STEP];
    for (size_t i = 0; i < count; ++i) {
        for (int axis = 0; axis < 3; ++axis) offsets[axis][i] = xyz[3 * i + axis] - viewpoint[axis];
    }
    for (size_t i = 0; i < count; ++i) {
        const float x = offsets[0][i], y = offsets[1][i], z = offsets[2][i];
        pixels[i] = pixel_of(x, y, z);
        ranges2[i] = x * x + y * y + z * z;
    }
}

double gk_range_hidden_share(const float* xyz, size_t count, const float viewpoint[3], float* scratch) {
    const float behind2 = 1.3f * 1.3f; /* more than ground at a grazing angle spans in one pixel */
    for (int i = 0; i < GK_RANGE_PIXELS; ++i) scratch[i] = INFINITY;
    size_t hidden = 0;
    for (int counting = 0; counting < 2; ++counting) {
        for (size_t first = 0; first < count; first += STEP) {
            const size_t step = count - first < STEP ? count - first : STEP;
            int pixels[STEP];
            float ranges2[STEP];
            project(xyz + 3 * first, step, viewpoint, pixels, ranges2);
            for (size_t i = 0; i < step && !counting; ++i) scratch[pixels[i]] = least(scratch[pixels[i]], ranges2[i]);
            for (size_t i = 0; i < step && counting; ++i) hidden += ranges2[i] > behind2 * scratch[pixels[i]];
        }
    }
    return count ? (double)hidden / (double)count : 0;
}

void gk_range_draw(const float* xyz, size_t count, const float viewpoint[3], float radius, float* image) {
    for (int i = 0; i < GK_RANGE_PIXELS; ++i) image[i] = INFINITY;
    for (size_t i = 0; i < count; ++i) {
        const float offset[3] = {xyz[3 * i] - viewpoint[0], xyz[3 * i + 1] - viewpoint[1],
                                 xyz[3 * i + 2] - viewpoint[2]};
        const float level2 = offset[0] * offset[0] + offset[1] * offset[1];
        const float range = sqrtf(level2 + offset[2] * offset[2]);
        const int pixel = gk_range_pixel(offset);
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

/* `line` holds `length` pixels, a power of two, `stride` apart. Those from `length` to `end` are its first again. */
static void bridge_line(float* line, int length, int stride, int end) {
    int last = -GK_RANGE_GAP - 2;
    float before = INFINITY;
    for (int i = 0; i < end; ++i) {
        const float range = line[(i & (length - 1)) * stride];
        if (range == INFINITY) continue;
        if (i - last <= GK_RANGE_GAP + 1) {
            for (int k = last + 1; k < i; ++k) line[(k & (length - 1)) * stride] = least(before, range);
        }
        last = i;
        before = range;
    }
}

void gk_range_bridge(float* image) {
    for (int row = 0; row < GK_RANGE_ROWS; ++row) {
        bridge_line(image + row * GK_RANGE_COLUMNS, GK_RANGE_COLUMNS, 1, GK_RANGE_COLUMNS + GK_RANGE_GAP + 1);
    }
    for (int column = 0; column < GK_RANGE_COLUMNS; ++column) {
        bridge_line(image + column, GK_RANGE_ROWS, GK_RANGE_COLUMNS, GK_RANGE_ROWS);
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
