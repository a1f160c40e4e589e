/* The kernels that have a SIMD form. Every form gives the same bits. A neighbour satisfies d^2 < r^2 in float, and a
   point is its own neighbour. Arrays by point are in the order given to gk_index_build. Functions that return bool
   return false without memory. */
#pragma once

#include "kernels/point_index.h"

#ifdef __cplusplus
extern "C" {
#endif

enum { GK_FPFH_BINS = 33, GK_MOST_NEAREST = 16 };

typedef struct {
    float salient_radius, non_max_radius;
    double gamma21, gamma32; /* upper limits on the ratios of the eigenvalues */
    int min_neighbours;
} gk_iss_options;

/* The spread of the neighbours of one place. */
typedef struct {
    int count;
    float mean[3];
    double covariance[6]; /* xx, xy, xz, yy, yz, zz */
} gk_spread;

typedef struct {
    const gk_index* index;
    float place[3];
    float radius;
    int32_t found;
} gk_query;

struct gk_grid;
struct gk_worker;

typedef struct {
    void (*fill_voxels)(struct gk_grid* grid, struct gk_worker* worker, const double* xyz, size_t count);

    /* The place in the index's own arrays of the nearest neighbour, or -1. Quickest for a radius of half a bucket. */
    int32_t (*nearest)(const gk_index* index, const float query[3], float radius);
    /* Sets each one's `found` to the same. It is quicker, as they wait for memory together. */
    void (*nearest_each)(gk_query* queries, size_t count);
    /* Writes the places of up to `room` neighbours, and returns how many. */
    size_t (*within)(const gk_index* index, const float query[3], float radius, uint32_t* places, size_t room);
    void (*spread)(const gk_index* index, const float query[3], float radius, gk_spread* out);

    /* Packed unit normals that face the viewpoint; NaN under three neighbours. */
    bool (*normals)(const gk_index* index, float radius, const float viewpoint[3], int threads, float* normals);
    /* Sets each point's flag to whether it is an ISS keypoint. */
    bool (*iss)(const gk_index* index, const gk_iss_options* options, int threads, uint8_t* flags);
    /* GK_FPFH_BINS floats for each keypoint. The normals must be finite. */
    bool (*fpfh)(const gk_index* index, const float* normals, float radius, const uint32_t* keypoints,
                 size_t keypoint_count, int threads, float* descriptors);

    /* For each query, its k nearest descriptors, nearest first and the lower number first among equals; -1 where
       there are fewer. k is at most GK_MOST_NEAREST. */
    bool (*nearest_descriptors)(const float* queries, size_t query_count, const float* descriptors, size_t count, int k,
                                int threads, int32_t* nearest);
} gk_kernels;

/* The fastest form that this processor runs, or the portable one. */
const gk_kernels* gk_select_kernels(bool portable);

#ifdef __cplusplus
}
#endif
