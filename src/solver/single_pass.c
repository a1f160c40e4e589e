#include "solver/stages.h"

/* Height takes only its share of an inlier's residual. Intervals this short still hold most inliers and only half the
 * outliers, so the right peak stands out at higher outlier rates. */
static const double kStabRadius = 0.5;

/* How far from the stab the final fit may look. */
static const double kFitRadius = 2;

bool grs_single_pass(grs_table* table, const grs_kernels* kernels, grs_arena* arena, grs_candidate* found) {
    double z;
    if (!grs_stab(table, kStabRadius, arena, &z)) return false;
    if (!table->exact && !grs_table_fill(table, grs_table_band(table, z, kFitRadius), arena)) return false;

    const grs_arena mark = *arena;
    grs_polisher polisher;
    if (!grs_polisher_init(&polisher, table, kernels, arena)) return false;
    grs_pole pole;
    uint32_t count;
    if (!grs_find_pole(table, kernels, grs_table_band(table, z, 1), arena, &pole, polisher.rows, &count)) return false;
    *found = (grs_candidate){.inliers = 0};
    if (count > 0) {
        const grs_pose rough = grs_vote(table, &pole, z, polisher.rows, count);
        grs_polish(&polisher, &rough, found);
    }
    grs_release(arena, mark);
    return true;
}
