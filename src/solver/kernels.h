/* The inner loops. They are written once, over base/simd.h, and every form gives the
 * same bits. Every array needs the arena's padding. Tests are written so that an overflow keeps a match. */
#pragma once

#include "solver/table.h"

/* Arcs of yaw, in turns: from `start`, in [0, 1], on for `length`, where 1 is the whole circle. */
typedef struct grs_arcs {
    uint32_t* row;
    float *start, *length;
} grs_arcs;

/* Bisectors, as unit normals in homogeneous coordinates. The pole h fits one when |n . h| <= tolerance. */
typedef struct grs_lines {
    float *a, *b, *c, *tolerance;
} grs_lines;

/* A square of poles: its centre, and the angle from there to the farthest pole in it. */
typedef struct grs_square {
    float pole[3];
    float sin_radius, cos_radius;
} grs_square;

typedef struct grs_kernels {
    /* Lists the rows after the anchor and before `end` that are about as far from it in one cloud as in the other:
     * within `reach`, or a little more. The whole table must be filled. */
    uint32_t (*similar_distances)(const grs_table* table, uint32_t anchor, uint32_t end, float reach, uint32_t* rows);
    /* Gives each listed row the arc of yaw over which its residual is within `reach` of the anchor's. Drops the rows
     * that have none, and returns how many are left. */
    uint32_t (*yaw_arcs)(const grs_table* table, uint32_t anchor, float reach, grs_arcs arcs, uint32_t count);
    /* The most arcs that share a yaw, and that yaw. Quadratic. */
    uint32_t (*deepest_overlap)(grs_arcs arcs, uint32_t count, float* yaw);
    /* Lists, of some filled rows, all whose residual is within `radius`, and perhaps a few just outside. */
    uint32_t (*near_pose)(const grs_table* table, grs_range band, const grs_pose* pose, float radius, uint32_t* rows);
    /* For each of four squares of one size, counts the lines that fit its centre, and those that may fit any pole. */
    void (*bound_squares)(grs_lines lines, uint32_t count, const grs_square squares[4], uint32_t lower[4],
                          uint32_t upper[4]);
    /* Moves the lines that may fit a pole in the square to the front, and returns their number. */
    uint32_t (*lines_in_square)(grs_lines lines, uint32_t count, const grs_square* square, grs_lines scratch);
} grs_kernels;

/* See base/dispatch.h. */
extern const grs_kernels grs_kernels_portable, grs_kernels_avx2;

static inline bool grs_arc_holds(float start, float length, float yaw) {
    const float offset = yaw - start;
    return (offset < 0 ? offset + 1 : offset) <= length;
}
