/* The matches in order of rise. The inliers of any pose are within 1 of its z, so they lie in one short run of rows. */
#pragma once

#include "solver/arena.h"
#include "solver/frame.h"

/* The relative error allowed to a float, and to the few operations that follow its rounding: 8 units of roundoff. */
#define GRS_FLOAT_ERROR 4.8e-7f

typedef struct grs_range {
    uint32_t begin, end;
} grs_range;

typedef struct grs_table {
    const grs_frame* frame;
    uint32_t count;
    uint32_t* match; /* each row's number in the frame */
    float* rise;     /* ascending */
    /* The rest is there only for the rows in `filled`. Floats rule matches out, with room for their rounding;
     * doubles fit and count. */
    grs_range filled;
    float *px, *py, *qx, *qy;
    grs_match* exact;
} grs_table;

/* Sorts the frame's matches with a rise in [lowest, highest], ties by number, and fills no row. Takes over `rises`,
 * which has one for each match. False when memory runs out. */
bool grs_table_init(grs_table* table, const grs_frame* frame, float* rises, float lowest, float highest,
                    grs_arena* arena);

/* Call it once. False when memory runs out. */
bool grs_table_fill(grs_table* table, grs_range rows, grs_arena* arena);

/* Holds every row whose exact rise is within `radius` of `z`. */
grs_range grs_table_band(const grs_table* table, double z, double radius);

/* The inliers of a pose as the caller would count them, given its matrix. `seen` needs one byte for each source point
 * when the frame has all pairs, and is unused otherwise. */
size_t grs_table_recount(const grs_table* table, const grs_pose* pose, const double matrix[16], uint8_t* seen);

static inline const grs_match* grs_table_row(const grs_table* table, uint32_t row) {
    return &table->exact[row - table->filled.begin];
}
