#include <math.h>

#include "solver/stages.h"

/* How far from the stab the final fit may look. Its inliers lie up to 1 farther. */
static const float kFitRadius = 2;

bool grs_single_pass(const grs_frame* frame, float* rises, const grs_kernels* kernels, bool search_follows,
                     grs_arena* arena, grs_table* table, grs_candidate* found) {
    float lowest = -INFINITY, highest = INFINITY;
    const float margin = kFitRadius + 1 + 2 * (float)frame->slack;
    const bool whole = search_follows || frame->all_pairs;
    double z;
    if ((!whole && !grs_bracket_stab(frame, rises, margin, arena, &lowest, &highest)) ||
        !grs_table_init(table, frame, rises, lowest, highest, arena) || !grs_stab(table, arena, &z)) {
        return false;
    }
    const grs_range rows = search_follows ? (grs_range){0, table->count} : grs_table_band(table, z, kFitRadius);
    if (!grs_table_fill(table, rows, arena)) return false;

    const grs_arena mark = *arena;
    grs_polisher polisher;
    if (!grs_polisher_init(&polisher, table, kernels, arena)) return false;
    grs_pole pole;
    uint32_t count;
    const grs_effort effort = search_follows ? GRS_QUICK : GRS_THOROUGH;
    if (!grs_find_pole(table, kernels, grs_table_band(table, z, 1), effort, arena, &pole, polisher.rows, &count))
        return false;
    *found = (grs_candidate){.inliers = 0};
    if (count > 0) {
        const grs_pose rough = grs_vote(table, &pole, z, polisher.rows, count);
        grs_polish(&polisher, &rough, found);
    }
    grs_release(arena, mark);
    return true;
}
