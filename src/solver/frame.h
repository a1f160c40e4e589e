/* The boundary between the caller's points and the solver's frame. */
#pragma once

#include <gravreg/gravreg.h>
#include <string.h>

#include "base/parallel.h"
#include "solver/geometry.h"

typedef struct grs_cloud {
    const char* bytes;
    size_t count, stride;
    bool is_double;
    double centre[3];
    double upright[3][3]; /* the rotation that turns gravity to -z */
} grs_cloud;

typedef struct grs_frame {
    grs_cloud source, target;
    /* Without matches, every source point is matched to every target point, and counts at most once. */
    bool all_pairs;
    uint32_t match_count;
    int threads;
    gravreg_progress progress; /* or null */
    void* progress_context;
    double threshold, inverse_threshold;
    double slack; /* covers the rounding of a residual in the caller's coordinates */
} grs_frame;

/* Finds each cloud's centre and rotation, checks the points, and writes every match's rise. The options and the counts
 * must be valid. */
gravreg_status grs_frame_init(grs_frame* frame, const gravreg_points* source, const gravreg_points* target,
                              const gravreg_options* options, bool all_pairs, float* rises);

/* A parallel loop over this many matches, on the threads that are worth waking for it. */
bool grs_pass(const grs_frame* frame, uint32_t matches, grb_loop_body body, void* context);

/* The pose as a row-major 4x4 matrix between the caller's clouds. */
void grs_frame_matrix(const grs_frame* frame, const grs_pose* pose, double matrix[16]);

/* Tests a match as the caller would: in their coordinates, under the matrix that they get. */
bool grs_frame_is_inlier(const grs_frame* frame, const double matrix[16], uint32_t match);

/* Reorders the values. */
double grs_median(double* values, size_t count);

static inline uint32_t grs_source_of(const grs_frame* frame, uint32_t match) {
    return frame->all_pairs ? match / (uint32_t)frame->target.count : match;
}

static inline uint32_t grs_target_of(const grs_frame* frame, uint32_t match) {
    return frame->all_pairs ? match % (uint32_t)frame->target.count : match;
}

typedef struct grs_point {
    double x, y, z;
} grs_point;

/* A stride need not keep the numbers aligned, hence the copies. */
static inline double grs_coordinate(const grs_cloud* cloud, size_t index, size_t axis) {
    const char* point = cloud->bytes + index * cloud->stride;
    if (cloud->is_double) {
        double wide;
        memcpy(&wide, point + axis * sizeof wide, sizeof wide);
        return wide;
    }
    float narrow;
    memcpy(&narrow, point + axis * sizeof narrow, sizeof narrow);
    return narrow;
}

/* Centred and upright, still in the caller's units. */
static inline grs_point grs_upright_point(const grs_cloud* cloud, size_t index) {
    const double x = grs_coordinate(cloud, index, 0) - cloud->centre[0];
    const double y = grs_coordinate(cloud, index, 1) - cloud->centre[1];
    const double z = grs_coordinate(cloud, index, 2) - cloud->centre[2];
    const double(*r)[3] = cloud->upright;
    return (grs_point){r[0][0] * x + r[0][1] * y + r[0][2] * z, r[1][0] * x + r[1][1] * y + r[1][2] * z,
                       r[2][0] * x + r[2][1] * y + r[2][2] * z};
}

static inline grs_match grs_frame_match(const grs_frame* frame, uint32_t match) {
    const grs_point p = grs_upright_point(&frame->source, grs_source_of(frame, match));
    const grs_point q = grs_upright_point(&frame->target, grs_target_of(frame, match));
    const double scale = frame->inverse_threshold;
    return (grs_match){p.x * scale, p.y * scale, q.x * scale, q.y * scale, (q.z - p.z) * scale};
}
