/* The search among the poses whose lowest inlier is one given row, the anchor.
 *
 * Two inliers' residuals differ by at most 2, and the translation cancels in that difference. So every other inlier
 * lies in the window of rows up to 2 above the anchor, and allows one arc of yaw. The deepest overlap of the arcs, plus
 * one, bounds the inliers of all these poses. */
#pragma once

#include "solver/pose_list.h"
#include "solver/refit.h"

/* One anchor may be the lowest inlier of several poses, at different yaws. */
enum { GRS_MOST_PEAKS = 4 };

/* One thread's memory. */
typedef struct grs_anchor_scratch {
    grs_arcs arcs;
    uint32_t* cluster;
    int32_t* bins;
} grs_anchor_scratch;

typedef struct grs_anchor_result {
    uint32_t bound; /* it holds, or else the list's bar does */
    uint32_t pose_count;
    uint64_t work;
    grs_candidate poses[GRS_MOST_PEAKS]; /* fitted to, and counted in, the anchor's window alone */
} grs_anchor_result;

/* False when memory runs out. */
bool grs_anchor_scratch_init(grs_anchor_scratch* scratch, uint32_t widest_window, grs_arena* arena);

/* Sets, for every row, the first row past its window. */
void grs_window_ends(const grs_table* table, uint32_t* ends);

/* Bounds the anchor's poses, and fits those that may earn a place in the list. The whole table must be filled. */
void grs_search_anchor(const grs_table* table, const grs_kernels* kernels, const grs_pose_list* list, uint32_t anchor,
                       uint32_t window_end, const grs_anchor_scratch* scratch, grs_anchor_result* result);

/* Whether a pose from an anchor may earn a place in the list once it is refined on all rows. */
bool grs_worth_polishing(const grs_pose_list* list, const grs_candidate* found);
