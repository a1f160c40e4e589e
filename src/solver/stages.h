/* The three stages of the paper, and the pass that runs them once. */
#pragma once

#include "solver/refit.h"

/* Height takes only its share of an inlier's residual, so Stage I's intervals are rise +- 0.5. They still hold most
 * inliers and only half the outliers, and the right peak stands out at higher outlier rates. */
#define GRS_STAB_WIDTH 1.0f

/* Finds limits, from a histogram of the unsorted rises, between which the deepest overlap must lie, and moves them out
 * by `margin`. A single pass then sorts only what is between them. False when memory runs out. */
bool grs_bracket_stab(const grs_frame* frame, const float* rises, float margin, grs_arena* arena, float* lowest,
                      float* highest);

/* Stage I: the translation along gravity, in the middle of the deepest overlap of the intervals. False when memory runs
 * out. */
bool grs_stab(const grs_table* table, grs_arena* arena, double* z);

/* The point that the source turns about, as (x / w, y / w). At zero yaw w is 0. */
typedef struct grs_pole {
    double x, y, w;
} grs_pole;

/* Where no pole stands out, the bounds meet only after a long search, which a mere start for the full search is not
 * worth. */
typedef enum grs_effort { GRS_THOROUGH, GRS_QUICK } grs_effort;

/* Stage II: the pole that fits the most bisectors of the band's matches, which must be filled. Lists those matches in
 * `rows`. False when memory runs out. */
bool grs_find_pole(const grs_table* table, const grs_kernels* kernels, grs_range band, grs_effort effort,
                   grs_arena* arena, grs_pole* pole, uint32_t* rows, uint32_t* count);

/* Stage III: a rough pose from the yaw about the pole that most of the rows vote for. Reorders the rows, of which there
 * must be at least one. */
grs_pose grs_vote(const grs_table* table, const grs_pole* pole, double z, uint32_t* rows, uint32_t count);

/* Builds the table from the frame's rises, and runs the stages and the final fit on it. The table is whole and filled
 * if a full search follows, and otherwise holds only the rows near the answer. False when memory runs out. */
bool grs_single_pass(const grs_frame* frame, float* rises, const grs_kernels* kernels, bool search_follows,
                     grs_arena* arena, grs_table* table, grs_candidate* found);
