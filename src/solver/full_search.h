/* The search over every anchor. */
#pragma once

#include "solver/anchor.h"

typedef struct grs_search_outcome {
    uint32_t upper_bound;
    uint64_t work;
    bool budget_cut;
    bool cancelled; /* by the frame's callback */
} grs_search_outcome;

/* Adds to the list whatever beats its bar, and bounds the inliers of every pose. The whole table must be filled. False
 * when memory runs out. */
bool grs_full_search(const grs_table* table, const grs_kernels* kernels, uint64_t budget, int threads,
                     grs_pose_list* list, grs_arena* arena, grs_search_outcome* outcome);
