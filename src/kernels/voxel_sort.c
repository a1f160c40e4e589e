/* Morton order for the grid's cells. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "kernels/voxel_store.h"

enum { BLOCK_SHIFT = 3 * GK_BLOCK_BITS, BLOCK_CELLS = 1 << BLOCK_SHIFT };

/* The cells of one block: consecutive in their shard once it is sorted, and in the result. */
typedef struct {
    uint64_t block;
    uint32_t shard, first, count;
    size_t place;
} run;

static uint64_t spread_bits(uint64_t v) {
    v &= GK_AXIS_MASK;
    v = (v | v << 32) & 0x001F00000000FFFFu;
    v = (v | v << 16) & 0x001F0000FF0000FFu;
    v = (v | v << 8) & 0x100F00F00F00F00Fu;
    v = (v | v << 4) & 0x10C30C30C30C30C3u;
    return (v | v << 2) & 0x1249249249249249u;
}

static gk_cell finished_cell(const gk_total* total) {
    const uint64_t count = total->sums[3];
    gk_cell cell = {.code = spread_bits(total->key) | spread_bits(total->key >> GK_AXIS_BITS) << 1 |
                            spread_bits(total->key >> 2 * GK_AXIS_BITS) << 2,
                    .count = count < UINT32_MAX ? (uint32_t)count : UINT32_MAX};
    const double share = 1.0 / (double)(int64_t)count;
    for (int axis = 0; axis < 3; ++axis) {
        const double mean = (double)(int64_t)total->sums[axis] * share + 0.5;
        cell.mean |= (uint32_t)mean << axis * GK_OFFSET_BITS;
    }
    for (int k = 0; k < GK_PICKS; ++k) cell.picks[k] = total->picks[k];
    return cell;
}

/* A sorted shard keeps its finished cells in the pages of its totals, which are larger. */
static void* sorted_cell(const gk_shard* shard, uint32_t number) {
    return (char*)shard->pages[number / GK_PAGE_CELLS] + number % GK_PAGE_CELLS * sizeof(gk_cell);
}

/* One shard's cells, which are few enough to stay in the cache while they are put in order. */
typedef struct {
    gk_cell* cells;
    uint32_t* run_of; /* each cell */
    uint32_t* order;  /* by place in the block */
    run* runs;
    uint32_t run_count;
} desk;

/* Finishes the cells and counts them by block, for which it takes over the shard's table. */
static void find_runs(gk_shard* shard, uint32_t number, desk* at) {
    const uint32_t mask = (1u << shard->slot_bits) - 1;
    memset(shard->slots, 0, sizeof *shard->slots << shard->slot_bits);
    for (uint32_t i = 0; i < shard->count; ++i) {
        at->cells[i] = finished_cell(gk_shard_cell(shard, i));
        const uint64_t block = at->cells[i].code >> BLOCK_SHIFT;
        uint32_t slot = (uint32_t)(block * GK_KEY_HASH >> (64 - shard->slot_bits));
        while (shard->slots[slot] && at->runs[shard->slots[slot] - 1].block != block) slot = (slot + 1) & mask;
        if (!shard->slots[slot]) {
            at->runs[at->run_count] = (run){.block = block, .shard = number};
            shard->slots[slot] = ++at->run_count;
        }
        at->run_of[i] = shard->slots[slot] - 1;
        ++at->runs[at->run_of[i]].count;
    }
}

/* Two counting sorts: by the place in the block, and then by the block. */
static void write_runs(const gk_shard* shard, const desk* at) {
    uint32_t places[BLOCK_CELLS + 1] = {0};
    for (uint32_t i = 0; i < shard->count; ++i) ++places[at->cells[i].code % BLOCK_CELLS + 1];
    for (int place = 0; place < BLOCK_CELLS; ++place) places[place + 1] += places[place];
    for (uint32_t i = 0; i < shard->count; ++i) at->order[places[at->cells[i].code % BLOCK_CELLS]++] = i;
    for (uint32_t r = 0, end = 0; r < at->run_count; ++r) at->runs[r].first = end += at->runs[r].count;
    for (uint32_t k = shard->count; k-- > 0;) {
        const uint32_t i = at->order[k];
        memcpy(sorted_cell(shard, --at->runs[at->run_of[i]].first), &at->cells[i], sizeof(gk_cell));
    }
}

typedef struct {
    gk_grid* grid;
    uint32_t largest; /* shard's count */
    desk* desks;      /* for each worker, furnished at its first shard */
    run* runs_of[GK_SHARDS];
    uint32_t run_counts[GK_SHARDS];
    run* runs;
    gk_cell* cells;
} sorting;

static bool furnish(desk* at, size_t cells) {
    at->cells = grb_allocate(cells * (sizeof(gk_cell) + sizeof(run) + 2 * sizeof(uint32_t)));
    if (!at->cells) return false;
    at->runs = (run*)(at->cells + cells);
    at->run_of = (uint32_t*)(at->runs + cells);
    at->order = at->run_of + cells;
    return true;
}

static bool sort_shards(void* context, size_t begin, size_t end, int worker) {
    sorting* job = context;
    if (!job->desks[worker].cells && !furnish(&job->desks[worker], job->largest)) return false;
    for (size_t s = begin; s < end; ++s) {
        gk_shard* shard = &job->grid->shards[s];
        if (shard->count == 0) continue;
        desk at = job->desks[worker];
        find_runs(shard, (uint32_t)s, &at);
        write_runs(shard, &at);
        job->runs_of[s] = grb_allocate(at.run_count * sizeof(run));
        if (!job->runs_of[s]) return false;
        memcpy(job->runs_of[s], at.runs, at.run_count * sizeof(run));
        job->run_counts[s] = at.run_count;
    }
    return true;
}

static int by_block(const void* a, const void* b) {
    const uint64_t left = ((const run*)a)->block, right = ((const run*)b)->block;
    return (left > right) - (left < right);
}

static bool copy_runs(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    const sorting* job = context;
    for (const run* next = job->runs + begin; next < job->runs + end; ++next) {
        for (uint32_t i = 0; i < next->count; ++i) {
            memcpy(&job->cells[next->place + i], sorted_cell(&job->grid->shards[next->shard], next->first + i),
                   sizeof(gk_cell));
        }
    }
    return true;
}

/* Leaves no cells without memory. */
static void join_shards(sorting* job, gk_cells* out) {
    size_t run_count = 0, cell_count = 0;
    for (int s = 0; s < GK_SHARDS; ++s) {
        run_count += job->run_counts[s];
        cell_count += job->grid->shards[s].count;
    }
    job->runs = grb_allocate(run_count * sizeof(run));
    out->cells = job->cells = job->runs ? grb_allocate(cell_count * sizeof(gk_cell)) : NULL;
    if (!job->cells) return;
    for (size_t s = 0, next = 0; s < GK_SHARDS; ++s) {
        for (uint32_t r = 0; r < job->run_counts[s]; ++r) job->runs[next++] = job->runs_of[s][r];
    }
    qsort(job->runs, run_count, sizeof(run), by_block);
    for (size_t r = 0; r < run_count; ++r) {
        job->runs[r].place = out->count;
        out->count += job->runs[r].count;
    }
    grb_parallel_for(run_count, job->grid->worker_count, 256, copy_runs, job);
}

bool gk_grid_sort(gk_grid* grid, gk_cells* out) {
    const int threads = grid->worker_count;
    sorting job = {.grid = grid, .desks = calloc((size_t)threads, sizeof(desk))};
    if (!job.desks) return false;
    for (int s = 0; s < GK_SHARDS; ++s) {
        if (grid->shards[s].count > job.largest) job.largest = grid->shards[s].count;
    }
    const bool sorted = grb_parallel_for(GK_SHARDS, threads, 1, sort_shards, &job);
    for (int worker = 0; worker < threads; ++worker) free(job.desks[worker].cells);
    free(job.desks);
    if (sorted) join_shards(&job, out);
    for (int s = 0; s < GK_SHARDS; ++s) free(job.runs_of[s]);
    free(job.runs);
    return out->cells != NULL;
}
