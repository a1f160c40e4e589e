#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "kernels/voxel_store.h"

/* So that a cached 32-bit sum of offsets cannot overflow. */
#define POINTS_BETWEEN_FLUSHES ((size_t)1 << (32 - GK_OFFSET_BITS))

enum { PAGES_PER_SLAB = 146, FIRST_SLOT_BITS = 10 }; /* a slab is just under 4 MiB */

struct gk_slab {
    gk_slab* older;
    int used;
    gk_total pages[PAGES_PER_SLAB][GK_PAGE_CELLS];
};

static gk_total* new_page(gk_grid* grid) {
    gk_total* page = NULL;
    pthread_mutex_lock(&grid->slab_lock);
    if (!grid->slab || grid->slab->used == PAGES_PER_SLAB) {
        gk_slab* slab = grb_allocate(sizeof *slab);
        if (slab) {
            slab->older = grid->slab;
            slab->used = 0;
            grid->slab = slab;
        }
    }
    if (grid->slab && grid->slab->used < PAGES_PER_SLAB) page = grid->slab->pages[grid->slab->used++];
    pthread_mutex_unlock(&grid->slab_lock);
    /* A page fault can take a millisecond, so it is taken here, while no other thread has to wait. */
    if (page) page[0].key = page[GK_PAGE_CELLS - 1].key = GK_NO_KEY;
    return page;
}

static uint32_t hash_of(uint64_t key) {
    return (uint32_t)((key ^ key >> 31) * GK_KEY_HASH >> 32);
}

/* The hash's high bits choose the slot, and its low bits go in it, above the cell's number. */
static uint32_t slot_value(uint32_t hash, uint32_t number, int bits) {
    return hash << bits | (number + 1);
}

/* The cell that a slot names, unless its hash shows that it is another: each look at a cell misses the cache. */
static gk_total* likely_cell(const gk_shard* shard, uint32_t value, uint32_t hash) {
    const uint32_t number = (value ^ hash << shard->slot_bits) - 1;
    return number < shard->count ? gk_shard_cell(shard, number) : NULL;
}

/* Doubles the table, which is kept at most half full. */
static bool grow_shard(gk_shard* shard) {
    const int bits = shard->slots ? shard->slot_bits + 1 : FIRST_SLOT_BITS;
    if (bits > 31) return false;
    const uint32_t size = 1u << bits;
    gk_total** pages = realloc(shard->pages, size / 2 / GK_PAGE_CELLS * sizeof(gk_total*));
    if (!pages) return false;
    shard->pages = pages;
    uint32_t* slots = calloc(size, sizeof *slots);
    if (!slots) return false;
    for (uint32_t number = 0; number < shard->count; ++number) {
        const uint32_t hash = hash_of(gk_shard_cell(shard, number)->key);
        uint32_t slot = hash >> (32 - bits);
        while (slots[slot]) slot = (slot + 1) & (size - 1);
        slots[slot] = slot_value(hash, number, bits);
    }
    free(shard->slots);
    shard->slots = slots;
    shard->slot_bits = bits;
    return true;
}

/* Makes the cell if it is new. Null without memory. */
static gk_total* cell_for(gk_shard* shard, uint64_t key, uint32_t hash, gk_total** spare_page) {
    const uint32_t mask = (1u << shard->slot_bits) - 1;
    uint32_t slot = hash >> (32 - shard->slot_bits);
    for (; shard->slots[slot]; slot = (slot + 1) & mask) {
        gk_total* cell = likely_cell(shard, shard->slots[slot], hash);
        if (cell && cell->key == key) return cell;
    }
    if (shard->count % GK_PAGE_CELLS == 0) {
        if (!*spare_page) return NULL;
        shard->pages[shard->count / GK_PAGE_CELLS] = *spare_page;
        *spare_page = NULL;
    }
    shard->slots[slot] = slot_value(hash, shard->count, shard->slot_bits);
    gk_total* cell = gk_shard_cell(shard, shard->count++);
    *cell = (gk_total){key, {0}, {GK_NO_PICK, GK_NO_PICK, GK_NO_PICK, GK_NO_PICK}};
    return cell;
}

static bool merge_into(gk_shard* shard, const gk_partial* batch, int count, gk_total** spare_page) {
    if ((!shard->slots || shard->count + GK_BATCH > 1u << (shard->slot_bits - 1)) && !grow_shard(shard)) return false;

    /* Both look-ups miss the cache on a large grid, so start them all before using any. */
    uint32_t hashes[GK_BATCH];
    for (int i = 0; i < count; ++i) {
        hashes[i] = hash_of(batch[i].key);
        __builtin_prefetch(&shard->slots[hashes[i] >> (32 - shard->slot_bits)]);
    }
    for (int i = 0; i < count; ++i) {
        const gk_total* cell = likely_cell(shard, shard->slots[hashes[i] >> (32 - shard->slot_bits)], hashes[i]);
        if (!cell) continue;
        __builtin_prefetch(cell);
        __builtin_prefetch(&cell->picks[GK_PICKS - 1]);
    }

    for (int i = 0; i < count; ++i) {
        const gk_partial* part = &batch[i];
        gk_total* cell = cell_for(shard, part->key, hashes[i], spare_page);
        if (!cell) return false;
        for (int k = 0; k < 4; ++k) cell->sums[k] += part->sums[k];
        for (int k = 0; k < GK_PICKS; ++k) {
            cell->picks[k] = part->picks[k] < cell->picks[k] ? part->picks[k] : cell->picks[k];
        }
    }
    return true;
}

void gk_grid_merge_batches(gk_grid* grid, gk_worker* worker, int number, bool wait) {
    gk_shard* shard = &grid->shards[number];
    if (!worker->spare_page) worker->spare_page = new_page(grid);
    if (wait) {
        pthread_mutex_lock(&shard->lock);
    } else if (pthread_mutex_trylock(&shard->lock) != 0) {
        return;
    }
    const int count = worker->batched[number];
    for (int first = 0; first < count; first += GK_BATCH) {
        const int size = count - first < GK_BATCH ? count - first : GK_BATCH;
        if (!worker->spare_page) worker->spare_page = new_page(grid);
        if (!merge_into(shard, worker->batches[number] + first, size, &worker->spare_page)) worker->failed = true;
    }
    pthread_mutex_unlock(&shard->lock);
    worker->batched[number] = 0;
}

static void flush_cache(gk_grid* grid, gk_worker* worker) {
    for (int i = 0; i < 1 << GK_CACHE_BITS; ++i) {
        if (worker->cache[i].key != GK_NO_KEY) gk_grid_evict(grid, worker, &worker->cache[i]);
        worker->cache[i].key = GK_NO_KEY;
    }
    worker->since_flush = 0;
}

gk_grid* gk_grid_create(double voxel, const double centre[3], int workers, bool portable) {
    gk_grid* grid = calloc(1, sizeof *grid);
    if (!grid) return NULL;
    grid->workers = calloc((size_t)workers, sizeof(gk_worker*));
    if (!grid->workers) {
        free(grid);
        return NULL;
    }
    grid->worker_count = workers;
    grid->scale = (1 << GK_OFFSET_BITS) / voxel;
    grid->kernels = gk_select_kernels(portable);
    /* A corner on a round number of cells keeps the coarser grids, too, on multiples of their own size. */
    const double round_cells = 1 << 16;
    for (int axis = 0; axis < 3; ++axis) {
        const double corner = round(centre[axis] / voxel / round_cells) * round_cells - (1 << (GK_AXIS_BITS - 1));
        grid->bias[axis] = corner * (1 << GK_OFFSET_BITS);
    }
    pthread_mutex_init(&grid->slab_lock, NULL);
    for (int i = 0; i < GK_SHARDS; ++i) pthread_mutex_init(&grid->shards[i].lock, NULL);
    return grid;
}

void gk_grid_destroy(gk_grid* grid) {
    if (!grid) return;
    for (int i = 0; i < GK_SHARDS; ++i) {
        pthread_mutex_destroy(&grid->shards[i].lock);
        free(grid->shards[i].slots);
        free(grid->shards[i].pages);
    }
    while (grid->slab) {
        gk_slab* older = grid->slab->older;
        free(grid->slab);
        grid->slab = older;
    }
    for (int i = 0; i < grid->worker_count; ++i) free(grid->workers[i]);
    pthread_mutex_destroy(&grid->slab_lock);
    free(grid->workers);
    free(grid);
}

bool gk_grid_add(gk_grid* grid, int worker_number, const double* xyz, size_t count) {
    gk_worker* worker = grid->workers[worker_number];
    if (!worker) {
        worker = grid->workers[worker_number] = grb_allocate(sizeof *worker);
        if (!worker) return false;
        memset(worker, 0, sizeof *worker);
        for (int i = 0; i < 1 << GK_CACHE_BITS; ++i) worker->cache[i].key = GK_NO_KEY;
    }
    while (count > 0) {
        const size_t room = POINTS_BETWEEN_FLUSHES - worker->since_flush;
        const size_t step = count < room ? count : room;
        grid->kernels->fill_voxels(grid, worker, xyz, step);
        worker->since_flush += step;
        if (worker->since_flush == POINTS_BETWEEN_FLUSHES) flush_cache(grid, worker);
        xyz += 3 * step;
        count -= step;
    }
    return !worker->failed;
}

static bool drain_workers(void* context, size_t begin, size_t end, int thread) {
    (void)thread;
    gk_grid* grid = context;
    for (size_t i = begin; i < end; ++i) {
        gk_worker* worker = grid->workers[i];
        if (!worker) continue;
        flush_cache(grid, worker);
        for (int shard = 0; shard < GK_SHARDS; ++shard) gk_grid_merge_batches(grid, worker, shard, true);
        if (worker->failed) return false;
    }
    return true;
}

bool gk_grid_finish(gk_grid* grid, gk_cells* out) {
    const bool drained = grb_parallel_for((size_t)grid->worker_count, grid->worker_count, 1, drain_workers, grid);
    *out = (gk_cells){0};
    for (int i = 0; i < grid->worker_count; ++i) {
        if (!grid->workers[i]) continue;
        out->no_returns += grid->workers[i]->no_returns;
        out->rejected += grid->workers[i]->rejected;
    }
    for (int axis = 0; axis < 3; ++axis) out->corner[axis] = grid->bias[axis] / grid->scale;
    return drained && gk_grid_sort(grid, out);
}
