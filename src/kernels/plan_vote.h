/* Correlation of two plan views over every yaw. Each pair of wall pieces that face the same way at a yaw votes for the
   shift that joins them. The pieces are few, so this costs less than an FFT of the plans, and it can use their normals.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    float x, y;
    float facing; /* azimuth of the normal, in radians from 0 to 2 pi */
    float weight;
} gk_wall;

/* target = turn(yaw) source + (x, y) */
typedef struct {
    float yaw, x, y;
    float score; /* 0 for no peak */
} gk_plan_peak;

/* Writes the `peaks_per_yaw` best shifts at each yaw, from 0 to 2 pi. `target` is sorted by facing. Time and
   memory grow with the square of the walls' distance from their origins, in cells. False without memory. */
bool gk_plan_vote(const gk_wall* source, size_t source_count, const gk_wall* target, size_t target_count, float cell,
                  const float* yaws, size_t yaw_count, int peaks_per_yaw, int threads, gk_plan_peak* peaks);

#ifdef __cplusplus
}
#endif
