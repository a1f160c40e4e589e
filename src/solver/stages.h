/* The three stages of the paper, and the pass that runs them once. */
#pragma once

#include "solver/refit.h"

/* Stage I: the translation along gravity, in the middle of the deepest overlap of the intervals rise +- `radius`.
 * False when memory runs out. */
bool grs_stab(const grs_table* table, double radius, grs_arena* arena, double* z);

/* The point that the source turns about, as (x / w, y / w). At zero yaw w is 0. */
typedef struct grs_pole {
    double x, y, w;
} grs_pole;

/* Stage II: the pole that fits the most bisectors of the band's matches, which must be filled. Lists those matches in
 * `rows`. False when memory runs out. */
bool grs_find_pole(const grs_table* table, const grs_kernels* kernels, grs_range band, grs_arena* arena, grs_pole* pole,
                   uint32_t* rows, uint32_t* count);

/* Stage III: a rough pose from the yaw about the pole that most of the rows vote for. Reorders the rows, of which there
 * must be at least one. */
grs_pose grs_vote(const grs_table* table, const grs_pole* pole, double z, uint32_t* rows, uint32_t count);

/* Runs the stages and the final fit. Fills the rows that it needs, unless the table is filled already. False when
 * memory runs out. */
bool grs_single_pass(grs_table* table, const grs_kernels* kernels, grs_arena* arena, grs_candidate* found);
