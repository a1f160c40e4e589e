/* Closed-form fits, and their iteration to a local optimum of the inlier count. */
#pragma once

#include "solver/kernels.h"

/* What one visit to a row in double precision costs, in the units of the work budget. */
enum { GRS_FIT_WORK = 12 };

/* The least-squares pose of at least one row. */
grs_pose grs_fit(const grs_table* table, const uint32_t* rows, uint32_t count);

/* Refits to those of the rows that lie ever closer to the pose. A fit with at least as many inliers among the rows as
 * `best` replaces its pose and count. Returns the work done. */
uint64_t grs_refine(const grs_table* table, const uint32_t* rows, uint32_t count, grs_pose pose, grs_candidate* best);

/* Sets all but the pose from the candidate's inliers among the rows. */
void grs_describe(const grs_table* table, const uint32_t* rows, uint32_t count, grs_candidate* candidate);

typedef struct grs_polisher {
    const grs_table* table;
    const grs_kernels* kernels;
    uint32_t* rows;    /* room for every filled row */
    uint32_t* partner; /* with all pairs: for each source point, the place of its row in `rows` */
} grs_polisher;

/* False when memory runs out. */
bool grs_polisher_init(grs_polisher* polisher, const grs_table* table, const grs_kernels* kernels, grs_arena* arena);

/* Lists the filled rows within `radius` of the pose in the polisher's `rows`; with all pairs, only the nearest of each
 * source point. Adds to `work`, and returns their number. */
uint32_t grs_gather(const grs_polisher* polisher, const grs_pose* pose, double radius, uint64_t* work);

/* Refines from `start` over all filled rows until the count stops growing. Returns the work done. */
uint64_t grs_polish(const grs_polisher* polisher, const grs_pose* start, grs_candidate* best);
