/* Morton order for the grid's cells, and the decoding of a cell. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "kernels/voxel_store.h"

typedef struct {
    uint64_t code;
    const gk_total* total;
} entry;

/* The cells of one block: consecutive in their shard once it is sorted, and in the result. */
typedef struct {
    const entry* first;
    size_t count, place;
} run;

static uint64_t spread_bits(uint64_t v) {
    v &= GK_AXIS_MASK;
    v = (v | v << 32) & 0x001F00000000FFFFu;
    v = (v | v << 16) & 0x001F0000FF0000FFu;
    v = (v | v << 8) & 0x100F00F00F00F00Fu;
    v = (v | v << 4) & 0x10C30C30C30C30C3u;
    return (v | v << 2) & 0x1249249249249249u;
}

static uint32_t gather_bits(uint64_t v) {
    v &= 0x1249249249249249u;
    v = (v | v >> 2) & 0x10C30C30C30C30C3u;
    v = (v | v >> 4) & 0x100F00F00F00F00Fu;
    v = (v | v >> 8) & 0x001F0000FF0000FFu;
    v = (v | v >> 16) & 0x001F00000000FFFFu;
    return (uint32_t)(v | v >> 32) & GK_AXIS_MASK;
}

/* An even number of passes, so the result ends up in `items`. */
static void radix_sort(entry* items, entry* spare, uint32_t count) {
    uint32_t places[8][256] = {{0}};
    for (uint32_t i = 0; i < count; ++i) {
        for (int digit = 0; digit < 8; ++digit) ++places[digit][items[i].code >> 8 * digit & 255];
    }
    for (int digit = 0; digit < 8; ++digit) {
        for (uint32_t value = 0, sum = 0; value < 256; ++value) {
            const uint32_t here = places[digit][value];
            places[digit][value] = sum;
            sum += here;
        }
        const entry* from = digit % 2 ? spare : items;
        entry* to = digit % 2 ? items : spare;
        for (uint32_t i = 0; i < count; ++i) to[places[digit][from[i].code >> 8 * digit & 255]++] = from[i];
    }
}

static bool starts_run(const entry* items, size_t i) {
    return i == 0 || (items[i].code ^ items[i - 1].code) >> 3 * GK_BLOCK_BITS;
}

/* Returns the number of runs, or SIZE_MAX without memory. */
static size_t sort_shard(const gk_shard* shard, entry* items) {
    entry* spare = grb_allocate(shard->count * sizeof *spare);
    if (!spare) return SIZE_MAX;
    for (uint32_t i = 0; i < shard->count; ++i) {
        const gk_total* total = gk_shard_cell(shard, i);
        const uint64_t code = spread_bits(total->key) | spread_bits(total->key >> GK_AXIS_BITS) << 1 |
                              spread_bits(total->key >> 2 * GK_AXIS_BITS) << 2;
        items[i] = (entry){code, total};
    }
    radix_sort(items, spare, shard->count);
    free(spare);
    size_t runs = 0;
    for (uint32_t i = 0; i < shard->count; ++i) runs += starts_run(items, i);
    return runs;
}

static int by_code(const void* a, const void* b) {
    const uint64_t left = ((const run*)a)->first->code;
    const uint64_t right = ((const run*)b)->first->code;
    return (left > right) - (left < right);
}

static gk_cell finished_cell(const entry* item) {
    const gk_total* total = item->total;
    const uint64_t count = total->sums[3];
    gk_cell cell = {.code = item->code, .count = count < UINT32_MAX ? (uint32_t)count : UINT32_MAX};
    const double share = 1.0 / (double)(int64_t)count;
    for (int axis = 0; axis < 3; ++axis) {
        const double mean = (double)(int64_t)total->sums[axis] * share + 0.5;
        cell.mean |= (uint32_t)mean << axis * GK_OFFSET_BITS;
    }
    for (int k = 0; k < GK_PICKS; ++k) cell.picks[k] = total->picks[k];
    return cell;
}

typedef struct {
    const gk_grid* grid;
    size_t starts[GK_SHARDS + 1]; /* of each shard in `items` */
    size_t run_starts[GK_SHARDS + 1];
    entry* items;
    run* runs;
    gk_cell* cells;
} sorting;

/* Leaves the number of each shard's runs in the next one's start. */
static bool sort_shards(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    sorting* job = context;
    for (size_t s = begin; s < end; ++s) {
        job->run_starts[s + 1] = sort_shard(&job->grid->shards[s], job->items + job->starts[s]);
        if (job->run_starts[s + 1] == SIZE_MAX) return false;
    }
    return true;
}

static bool list_runs(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    const sorting* job = context;
    for (size_t s = begin; s < end; ++s) {
        const entry* items = job->items + job->starts[s];
        size_t next = job->run_starts[s];
        for (size_t i = 0; i < job->grid->shards[s].count; ++i) {
            if (starts_run(items, i)) job->runs[next++] = (run){items + i, 0, 0};
            ++job->runs[next - 1].count;
        }
    }
    return true;
}

static bool finish_runs(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    const sorting* job = context;
    const run* runs = job->runs;
    const size_t run_count = job->run_starts[GK_SHARDS];
    for (size_t r = begin; r < end; ++r) {
        /* The totals lie in the order of their first points, so each would be a miss. */
        for (size_t i = 0; r + 1 < run_count && i < runs[r + 1].count; ++i) {
            __builtin_prefetch(runs[r + 1].first[i].total);
            __builtin_prefetch(&runs[r + 1].first[i].total->picks[GK_PICKS - 1]);
        }
        if (r + 2 < run_count) __builtin_prefetch(runs[r + 2].first);
        for (size_t i = 0; i < runs[r].count; ++i) job->cells[runs[r].place + i] = finished_cell(runs[r].first + i);
    }
    return true;
}

bool gk_grid_sort(const gk_grid* grid, gk_cells* out) {
    const int threads = grid->worker_count;
    sorting job = {.grid = grid};
    for (int s = 0; s < GK_SHARDS; ++s) job.starts[s + 1] = job.starts[s] + grid->shards[s].count;
    job.items = grb_allocate(job.starts[GK_SHARDS] * sizeof *job.items);
    if (job.items && grb_parallel_for(GK_SHARDS, threads, 1, sort_shards, &job)) {
        for (int s = 0; s < GK_SHARDS; ++s) job.run_starts[s + 1] += job.run_starts[s];
        job.runs = grb_allocate(job.run_starts[GK_SHARDS] * sizeof *job.runs);
    }
    out->cells = job.cells = job.runs ? grb_allocate(job.starts[GK_SHARDS] * sizeof *job.cells) : NULL;

    if (job.cells) {
        const size_t run_count = job.run_starts[GK_SHARDS];
        grb_parallel_for(GK_SHARDS, threads, 1, list_runs, &job);
        qsort(job.runs, run_count, sizeof *job.runs, by_code);
        for (size_t r = 0; r < run_count; ++r) {
            job.runs[r].place = out->count;
            out->count += job.runs[r].count;
        }
        grb_parallel_for(run_count, threads, 256, finish_runs, &job);
    }
    free(job.runs);
    free(job.items);
    return out->cells != NULL;
}

static int32_t unpack(uint32_t packed, int axis) {
    return (int32_t)(packed >> axis * GK_OFFSET_BITS & GK_OFFSET_MASK);
}

void gk_cell_centroid(const gk_cell* cell, double out[3]) {
    for (int axis = 0; axis < 3; ++axis) {
        out[axis] = gather_bits(cell->code >> axis) + (unpack(cell->mean, axis) + 0.5) / (1 << GK_OFFSET_BITS);
    }
}

int gk_cell_points(const gk_cell* cell, float out[GK_PICKS][3]) {
    int count = 0;
    for (int k = 0; k < GK_PICKS; ++k) {
        if (cell->picks[k] == GK_NO_PICK) continue;
        const uint32_t packed = cell->picks[k] * GK_UNSCRAMBLE;
        for (int axis = 0; axis < 3; ++axis) {
            out[count][axis] = (float)(unpack(packed, axis) - unpack(cell->mean, axis)) / (1 << GK_OFFSET_BITS);
        }
        ++count;
    }
    return count;
}
