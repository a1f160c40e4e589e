/* The inside of the voxel grid. Each worker sums points in a small cache, since neighbours in a scan mostly share a
   cell. What the cache evicts is batched by shard, and merged into the shard's table under its lock. */
#pragma once

#include <pthread.h>

#include "kernels/kernels.h"
#include "kernels/voxel_grid.h"

enum {
    GK_CACHE_BITS = 13,
    GK_SHARD_BITS = 6,
    GK_SHARDS = 1 << GK_SHARD_BITS,
    GK_BATCH = 64,
    GK_BACKLOG = 6 * GK_BATCH, /* a worker goes on while another grows the shard's table */
    GK_BLOCK_BITS = 4,         /* a block of 16 x 16 x 16 cells stays in one shard */
    GK_PAGE_CELLS = 512
};

#define GK_NO_KEY UINT64_MAX
#define GK_PACKED_MASK ((1u << 3 * GK_OFFSET_BITS) - 1)
#define GK_AXIS_MASK ((1u << GK_AXIS_BITS) - 1)
#define GK_KEY_HASH 0x9E3779B97F4A7C15u

typedef struct {
    uint32_t sums[4]; /* of the offsets in x, y and z, and of 1 */
    uint32_t picks[GK_PICKS];
    uint64_t key; /* x | y << 21 | z << 42 */
} gk_partial;

typedef struct {
    uint64_t key;
    uint64_t sums[4];
    uint32_t picks[GK_PICKS];
} gk_total;

typedef struct {
    pthread_mutex_t lock;
    uint32_t* slots; /* open addressing: part of a cell's hash and its number plus one, or 0 */
    int slot_bits;
    gk_total** pages;
    uint32_t count;
    char apart[64]; /* keeps neighbours' locks off one cache line */
} gk_shard;

typedef struct gk_worker {
    gk_partial cache[1 << GK_CACHE_BITS];
    gk_partial batches[GK_SHARDS][GK_BACKLOG];
    int batched[GK_SHARDS];
    gk_total* spare_page; /* a batch needs at most one */
    uint64_t no_returns, rejected;
    size_t since_flush;
    bool failed;
} gk_worker;

typedef struct gk_slab gk_slab;

struct gk_grid {
    double scale;   /* file units to offset units */
    double bias[3]; /* the corner, in offset units */
    const gk_kernels* kernels;
    int worker_count;
    gk_worker** workers; /* each made at its first use */
    pthread_mutex_t slab_lock;
    gk_slab* slab; /* the newest; pages are cut from it */
    gk_shard shards[GK_SHARDS];
};

static inline gk_total* gk_shard_cell(const gk_shard* shard, uint32_t number) {
    return &shard->pages[number / GK_PAGE_CELLS][number % GK_PAGE_CELLS];
}

/* Empties the worker's backlog for one shard; but without `wait`, not if the shard is busy. */
void gk_grid_merge_batches(gk_grid* grid, gk_worker* worker, int number, bool wait);

static inline void gk_grid_evict(gk_grid* grid, gk_worker* worker, const gk_partial* entry) {
    const uint64_t inside = (1u << GK_BLOCK_BITS) - 1;
    const uint64_t block = entry->key & ~(inside | inside << GK_AXIS_BITS | inside << 2 * GK_AXIS_BITS);
    const int shard = (int)((block ^ block >> 29) * GK_KEY_HASH >> (64 - GK_SHARD_BITS));
    worker->batches[shard][worker->batched[shard]++] = *entry;
    const int batched = worker->batched[shard];
    if (batched % GK_BATCH == 0) gk_grid_merge_batches(grid, worker, shard, batched == GK_BACKLOG);
}

/* Turns the shards' tables, which it spoils, into cells in Morton order. False without memory. */
bool gk_grid_sort(gk_grid* grid, gk_cells* out);
