/* This instruction set's form of each kernel. kernels/kernels.h says what they do. */
#pragma once

#include "base/simd.h"
#include "kernels/kernels.h"

void GRB_FORM(gk_fill_voxels)(struct gk_grid* grid, struct gk_worker* worker, const double* xyz, size_t count);
int32_t GRB_FORM(gk_nearest)(const gk_index* index, const float query[3], float radius);
void GRB_FORM(gk_nearest_each)(gk_query* queries, size_t count);
size_t GRB_FORM(gk_within)(const gk_index* index, const float query[3], float radius, uint32_t* places, size_t room);
void GRB_FORM(gk_spread_at)(const gk_index* index, const float query[3], float radius, gk_spread* out);
bool GRB_FORM(gk_normals)(const gk_index* index, float radius, const float viewpoint[3], int threads, float* normals);
bool GRB_FORM(gk_iss)(const gk_index* index, const gk_iss_options* options, int threads, uint8_t* flags);
bool GRB_FORM(gk_fpfh)(const gk_index* index, const float* normals, float radius, const uint32_t* keypoints,
                       size_t keypoint_count, int threads, float* descriptors);
bool GRB_FORM(gk_nearest_descriptors)(const float* queries, size_t query_count, const float* descriptors, size_t count,
                                      int k, int threads, int32_t* nearest);
