#include "kernels/plan_vote.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"

#define TURN 6.28318531f
#define FACING_TOLERANCE (TURN * 10 / 360)

enum { SECTORS = 360 };

/* Sums of w, w cos 2a and w sin 2a over the walls that voted: the matrix sum of w n n', in other terms. */
typedef float tally __attribute__((vector_size(16)));

typedef struct {
    float cell;
    float corner[2]; /* the shift at the grid's corner, in cells */
    int width, height;
    /* The target in cells, twice over, so that a window of facings never wraps. */
    float *x, *y, *weight;
    size_t sector_start[2 * SECTORS + 1];
} ballot;

static bool prepare(ballot* b, const gk_wall* source, size_t source_count, const gk_wall* target, size_t count) {
    float reach = 0;
    for (size_t i = 0; i < source_count; ++i) reach = fmaxf(reach, hypotf(source[i].x, source[i].y));
    float low[2] = {0, 0}, high[2] = {0, 0};
    for (size_t j = 0; j < count; ++j) {
        low[0] = fminf(low[0], target[j].x);
        low[1] = fminf(low[1], target[j].y);
        high[0] = fmaxf(high[0], target[j].x);
        high[1] = fmaxf(high[1], target[j].y);
    }
    const int border = 3;
    for (int axis = 0; axis < 2; ++axis) b->corner[axis] = (low[axis] - reach) / b->cell - (float)border;
    b->width = (int)((high[0] - low[0] + 2 * reach) / b->cell) + 2 * border + 1;
    b->height = (int)((high[1] - low[1] + 2 * reach) / b->cell) + 2 * border + 1;

    b->x = malloc((6 * count + 1) * sizeof(float));
    if (!b->x) return false;
    b->y = b->x + 2 * count;
    b->weight = b->y + 2 * count;
    for (size_t j = 0; j < count; ++j) {
        b->x[j] = b->x[count + j] = target[j].x / b->cell - b->corner[0];
        b->y[j] = b->y[count + j] = target[j].y / b->cell - b->corner[1];
        b->weight[j] = b->weight[count + j] = target[j].weight;
    }
    size_t next = 0;
    for (int sector = 0; sector < SECTORS; ++sector) {
        while (next < count && target[next].facing < (float)sector * (TURN / SECTORS)) ++next;
        b->sector_start[sector] = next;
        b->sector_start[SECTORS + sector] = count + next;
    }
    b->sector_start[2 * SECTORS] = 2 * count;
    return true;
}

static void vote(const ballot* b, const gk_wall* source, const tally* directions, size_t count, float yaw,
                 tally* grid) {
    const float c = cosf(yaw) / b->cell, s = sinf(yaw) / b->cell;
    const int window = (int)(2 * FACING_TOLERANCE * (SECTORS / TURN) + 0.5f);
    for (size_t i = 0; i < count; ++i) {
        const float x = c * source[i].x - s * source[i].y, y = s * source[i].x + c * source[i].y;
        const int sector =
            (int)((source[i].facing + yaw - FACING_TOLERANCE + TURN) * (SECTORS / TURN) + 0.5f) % SECTORS;
        const tally direction = directions[i];
        for (size_t j = b->sector_start[sector], end = b->sector_start[sector + window]; j < end; ++j) {
            grid[(int)(b->y[j] - y) * b->width + (int)(b->x[j] - x)] += direction * b->weight[j];
        }
    }
}

/* Scores each square of four cells, so that a peak on a cell's edge is not split. A long wall agrees with itself
   under any slide, so the score is mostly the geometric mean of the votes in the two principal directions. Squares
   that cannot reach `floor` are left at zero. */
static void score_squares(const ballot* b, const tally* grid, float floor, float* scores) {
    const float one_way_share = 0.1f;
    for (int i = 0; i < b->width * (b->height - 1) - 1; ++i) {
        const tally sum = (grid[i] + grid[i + 1]) + (grid[i + b->width] + grid[i + b->width + 1]);
        scores[i] = 0;
        if (sum[0] * (1 + one_way_share) <= floor) continue;
        const float both_ways2 = sum[0] * sum[0] - sum[1] * sum[1] - sum[2] * sum[2];
        scores[i] = (both_ways2 > 0 ? sqrtf(both_ways2) : 0) + one_way_share * sum[0];
    }
}

static void find_peaks(const ballot* b, const float* scores, float yaw, int count, gk_plan_peak* peaks) {
    const int w = b->width;
    memset(peaks, 0, (size_t)count * sizeof *peaks);
    for (int i = w + 1; i < w * (b->height - 2) - 2; ++i) {
        const float s = scores[i];
        if (s <= peaks[count - 1].score) continue;
        if (s <= scores[i - w - 1] || s <= scores[i - w] || s <= scores[i - w + 1] || s <= scores[i - 1]) continue;
        if (s < scores[i + w + 1] || s < scores[i + w] || s < scores[i + w - 1] || s < scores[i + 1]) continue;
        int place = count - 1;
        for (; place > 0 && s > peaks[place - 1].score; --place) peaks[place] = peaks[place - 1];
        const int column = i % w + 1, row = i / w + 1;
        peaks[place] =
            (gk_plan_peak){yaw, ((float)column + b->corner[0]) * b->cell, ((float)row + b->corner[1]) * b->cell, s};
    }
}

typedef struct {
    const ballot* ballot;
    const gk_wall* source;
    const tally* directions;
    size_t source_count;
    const float* yaws;
    int peaks_per_yaw;
    tally** grids; /* for each worker, made at its first yaw: the tallies, followed by the scores */
    gk_plan_peak* peaks;
} sweep;

static bool try_yaws(void* context, size_t begin, size_t end, int worker) {
    const sweep* job = context;
    const ballot* b = job->ballot;
    const size_t cells = (size_t)b->width * (size_t)b->height;
    if (!job->grids[worker]) {
        job->grids[worker] = aligned_alloc(sizeof(tally), (cells + cells / 4 + 1) * sizeof(tally));
        if (!job->grids[worker]) return false;
        memset(job->grids[worker] + cells, 0, cells * sizeof(float));
    }
    tally* grid = job->grids[worker];
    float* scores = (float*)(grid + cells);
    for (size_t step = begin; step < end; ++step) {
        const float yaw = job->yaws[step];
        memset(grid, 0, cells * sizeof(tally));
        vote(b, job->source, job->directions, job->source_count, yaw, grid);
        score_squares(b, grid, 1, scores);
        find_peaks(b, scores, yaw, job->peaks_per_yaw, job->peaks + step * (size_t)job->peaks_per_yaw);
    }
    return true;
}

bool gk_plan_vote(const gk_wall* source, size_t source_count, const gk_wall* target, size_t target_count, float cell,
                  const float* yaws, size_t yaw_count, int peaks_per_yaw, int threads, gk_plan_peak* peaks) {
    ballot b = {.cell = cell};
    tally* directions = aligned_alloc(sizeof(tally), (source_count + 1) * sizeof(tally));
    tally** grids = calloc((size_t)threads, sizeof(tally*));
    bool done = directions && grids && prepare(&b, source, source_count, target, target_count);
    if (done) {
        for (size_t i = 0; i < source_count; ++i) {
            directions[i] = (tally){1, cosf(2 * source[i].facing), sinf(2 * source[i].facing), 0} * source[i].weight;
        }
        sweep job = {&b, source, directions, source_count, yaws, peaks_per_yaw, grids, peaks};
        done = grb_parallel_for(yaw_count, threads, 1, try_yaws, &job);
        for (int worker = 0; worker < threads; ++worker) free(grids[worker]);
    }
    free(grids);
    free(b.x);
    free(directions);
    return done;
}
