#include "kernels/occlusion.h"

#include <stdbool.h>
#include <string.h>

#include "kernels/range_image.h"

enum { COLUMNS = GK_OCCLUSION_COLUMNS, ROWS = COLUMNS / 2, QUARTER = COLUMNS / 4 };

static float dot(const float a[3], const float b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static int pixels_across(float radius, float distance2, int most) {
    const float pixels = radius * QUARTER / sqrtf(distance2 + 1e-30f);
    return pixels < (float)most ? (int)(pixels + 0.3f) : most;
}

/* A pixel keeps the least of its entries: the squared range, whose bits sort as it does, above the disc's number. */
static void draw(const gk_disc* disc, uint32_t number, float radius, const float viewpoint[3], uint64_t* image) {
    const float ray[3] = {disc->centre[0] - viewpoint[0], disc->centre[1] - viewpoint[1],
                          disc->centre[2] - viewpoint[2]};
    const float range2 = dot(ray, ray);
    uint32_t bits;
    memcpy(&bits, &range2, sizeof bits);
    const uint64_t entry = (uint64_t)bits << 32 | number;
    const int pixel = gk_range_pixel(ray[0], ray[1], ray[2], COLUMNS);
    const int half_width = pixels_across(radius, ray[0] * ray[0] + ray[1] * ray[1], QUARTER);
    /* A level disc, seen from the side, is flat in the image. */
    const float upright2 = 1 - disc->normal[2] * disc->normal[2] + ray[2] * ray[2] / (range2 + 1e-30f);
    const int half_height = pixels_across(radius * sqrtf(upright2 < 1 ? fabsf(upright2) : 1), range2, QUARTER / 2);
    for (int row = pixel / COLUMNS - half_height; row <= pixel / COLUMNS + half_height; ++row) {
        if (row < 0 || row >= ROWS) continue;
        for (int column = pixel - half_width; column <= pixel + half_width; ++column) {
            uint64_t* at = image + row * COLUMNS + (column & (COLUMNS - 1));
            *at = entry < *at ? entry : *at;
        }
    }
}

static bool blocks(const gk_disc* disc, float radius, const float viewpoint[3], const float ray[3]) {
    const float to_disc[3] = {disc->centre[0] - viewpoint[0], disc->centre[1] - viewpoint[1],
                              disc->centre[2] - viewpoint[2]};
    const float to_plane = dot(disc->normal, to_disc), to_end = dot(disc->normal, ray);
    if (to_plane * to_end <= 0 || fabsf(to_end) < fabsf(to_plane) + 2 * radius) return false;
    const float share = to_plane / to_end;
    const float miss[3] = {share * ray[0] - to_disc[0], share * ray[1] - to_disc[1], share * ray[2] - to_disc[2]};
    return dot(miss, miss) < radius * radius;
}

double gk_hidden_share(const float* xyz, size_t count, const gk_disc* discs, size_t disc_count, float radius,
                       const float viewpoint[3], uint64_t* scratch) {
    memset(scratch, 0xFF, GK_OCCLUSION_PIXELS * sizeof *scratch);
    for (size_t i = 0; i < disc_count; ++i) draw(&discs[i], (uint32_t)i, radius, viewpoint, scratch);
    size_t hidden = 0;
    for (size_t i = 0; i < count; ++i) {
        const float ray[3] = {xyz[3 * i] - viewpoint[0], xyz[3 * i + 1] - viewpoint[1], xyz[3 * i + 2] - viewpoint[2]};
        const uint64_t entry = scratch[gk_range_pixel(ray[0], ray[1], ray[2], COLUMNS)];
        hidden += entry != UINT64_MAX && blocks(&discs[(uint32_t)entry], radius, viewpoint, ray);
    }
    return count ? (double)hidden / (double)count : 0;
}
