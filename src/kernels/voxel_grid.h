/* A voxel grid that is filled from a stream. Its memory follows the occupied cells, whatever their extent, and its
   result depends on the set of points alone: not on their order, their chunks or the threads. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    GK_OFFSET_BITS = 10, /* a position inside a cell is kept to 1/1024 of the voxel */
    GK_AXIS_BITS = 21,   /* so the grid reaches about a million cells each way from its centre */
    GK_PICKS = 4
};

/* Cells have their corners at multiples of the voxel size. */
typedef struct {
    uint64_t code;            /* Morton code: code >> 3 is the cell of twice the size */
    uint32_t count;           /* of points, saturating */
    uint32_t mean;            /* packed offset of their centroid */
    uint32_t picks[GK_PICKS]; /* some of the points themselves; read them with gk_cell_points */
} gk_cell;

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

/* In voxels from gk_cells.corner. */
void gk_cell_centroid(const gk_cell* cell, double out[3]);

/* Writes the picked points, in voxels from the centroid, and returns how many: at least one. */
int gk_cell_points(const gk_cell* cell, float out[GK_PICKS][3]);

#ifdef __cplusplus
}
#endif
