/* A voxel grid that is filled from a stream. Its memory follows the occupied cells, whatever their extent, and its
   result depends on the set of points alone: not on their order, their chunks or the threads. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "kernels/voxel_cell.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    gk_cell* cells; /* by code; release with free */
    size_t count;
    double corner[3];    /* of the cell with code 0 */
    uint64_t no_returns; /* points at exactly (0, 0, 0), left out */
    uint64_t rejected;   /* non-finite or out of reach, left out */
} gk_cells;

typedef struct gk_grid gk_grid;

/* `centre` is any place among the points. Null without memory. */
gk_grid* gk_grid_create(double voxel, const double centre[3], int workers, bool portable);
void gk_grid_destroy(gk_grid* grid);

/* Adds packed triples. Calls with different workers may overlap. False without memory. */
bool gk_grid_add(gk_grid* grid, int worker, const double* xyz, size_t count);

/* Call once, after the last gk_grid_add. False without memory. */
bool gk_grid_finish(gk_grid* grid, gk_cells* out);

#ifdef __cplusplus
}
#endif
