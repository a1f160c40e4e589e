#include "kernels/point_index.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { STEP = 128 };

/* One loop for each axis, which the compiler does in vectors. */
static void find_keys(const gk_index* restrict index, const float* restrict xyz, size_t count,
                      uint64_t* restrict keys) {
    float coordinates[3][STEP];
    int32_t numbers[3][STEP];
    for (size_t i = 0; i < count; ++i) {
        for (int axis = 0; axis < 3; ++axis) coordinates[axis][i] = xyz[3 * i + axis];
    }
    for (int axis = 0; axis < 3; ++axis) {
        for (size_t i = 0; i < count; ++i) numbers[axis][i] = gk_bucket_number(index, axis, coordinates[axis][i]);
    }
    for (size_t i = 0; i < count; ++i) keys[i] = gk_bucket_key(numbers[0][i], numbers[1][i], numbers[2][i]);
}

static bool resize_slots(gk_index* index, int bits) {
    gk_bucket* old = index->slots;
    const size_t old_size = old ? (size_t)1 << index->slot_bits : 0;
    gk_bucket* slots = grb_allocate(sizeof *slots << bits);
    if (!slots) return false;
    memset(slots, 0, sizeof *slots << bits);
    index->slots = slots;
    index->slot_bits = bits;
    for (size_t i = 0; i < old_size; ++i) {
        if (old[i].count) *gk_find_bucket(index, old[i].key) = old[i];
    }
    free(old);
    return true;
}

/* Neighbours in the input that share a bucket. */
typedef struct {
    uint32_t bucket; /* its number */
    uint32_t end;
} run;

typedef struct {
    run* runs;
    size_t run_count, buckets;
} census;

/* Numbers the buckets as they appear, which keeps the input's locality, and leaves each one's number in its `first`. */
static bool count_buckets(gk_index* index, const float* xyz, census* found) {
    for (size_t first = 0; first < index->count; first += STEP) {
        const size_t step = index->count - first < STEP ? index->count - first : STEP;
        /* Most look-ups are of empty buckets, and a table a third full ends those quickly. */
        while (3 * found->buckets + step >= (size_t)1 << index->slot_bits) {
            if (!resize_slots(index, index->slot_bits + 1)) return false;
        }
        uint64_t keys[STEP];
        find_keys(index, xyz + 3 * first, step, keys);
        uint32_t starts[STEP + 1] = {0};
        size_t runs = 1;
        for (uint32_t i = 1; i < step; ++i) {
            starts[runs] = i;
            runs += keys[i] != keys[i - 1];
        }
        starts[runs] = (uint32_t)step;
        for (size_t r = 0; r < runs; ++r) __builtin_prefetch(&index->slots[gk_home_slot(index, keys[starts[r]])]);
        for (size_t r = 0; r < runs; ++r) {
            gk_bucket* bucket = gk_find_bucket(index, keys[starts[r]]);
            const uint32_t fresh = bucket->count == 0, number = bucket->first + fresh * (uint32_t)found->buckets;
            *bucket = (gk_bucket){keys[starts[r]], number, bucket->count + starts[r + 1] - starts[r]};
            found->buckets += fresh;
            found->runs[found->run_count++] = (run){number, (uint32_t)first + starts[r + 1]};
        }
    }
    return true;
}

static void copy_points(gk_index* index, const float* xyz, uint32_t first, uint32_t count, uint32_t place) {
    float* restrict x = index->x + place, * restrict y = index->y + place, * restrict z = index->z + place;
    uint32_t* restrict id = index->id + place;
    xyz += 3 * (size_t)first;
    for (size_t i = 0; i < count; ++i) {
        x[i] = xyz[3 * i];
        y[i] = xyz[3 * i + 1];
        z[i] = xyz[3 * i + 2];
        id[i] = first + (uint32_t)i;
    }
}

/* `places` has a zero for each bucket, and two more. */
static void place_points(gk_index* index, const float* xyz, const census* found, uint32_t* places) {
    gk_bucket *const slots = index->slots, *const end = slots + ((size_t)1 << index->slot_bits);
    for (const gk_bucket* slot = slots; slot < end; ++slot) places[slot->first + 1] += slot->count;
    for (size_t b = 0; b < found->buckets; ++b) places[b + 1] += places[b];
    for (gk_bucket* slot = slots; slot < end; ++slot) slot->first = places[slot->first];
    /* Runs that stay neighbours are copied as one. */
    uint32_t first = 0, count = 0, place = 0;
    for (const run* next = found->runs; next < found->runs + found->run_count; ++next) {
        if (places[next->bucket] != place + count) {
            copy_points(index, xyz, first, count, place);
            first += count;
            count = 0;
            place = places[next->bucket];
        }
        places[next->bucket] += next->end - first - count;
        count = next->end - first;
    }
    copy_points(index, xyz, first, count, place);
    for (size_t i = index->count; i < index->count + GRB_LANES; ++i) {
        index->x[i] = index->y[i] = index->z[i] = INFINITY;
        index->id[i] = 0;
    }
}

static bool mark_buckets(gk_index* index) {
    enum { MORE_BITS = 2 }; /* at most one bit in 12 is set */
    index->mark_bits = index->slot_bits + MORE_BITS;
    index->marks = calloc((size_t)1 << index->mark_bits, 1);
    if (!index->marks) return false;
    for (size_t s = 0; s < (size_t)1 << index->slot_bits; ++s) {
        const gk_bucket bucket = index->slots[s];
        for (unsigned corner = 0; corner < 8 && bucket.count; ++corner) {
            *gk_mark(index, bucket.key - gk_corner_step(corner)) |= (uint8_t)(1u << corner);
        }
    }
    return true;
}

bool gk_index_build(gk_index* index, const float* xyz, size_t count, float bucket_size, const float corner[3]) {
    *index = (gk_index){.count = count, .size = bucket_size, .inverse_size = 1 / bucket_size};
    if (count > INT32_MAX) return false;
    for (int axis = 0; axis < 3; ++axis) index->shift[axis] = corner[axis] / bucket_size;
    const size_t padded = count + GRB_LANES;
    int bits = 4;
    while ((size_t)8 << bits < count) ++bits;
    index->x = grb_allocate(4 * padded * sizeof(float));
    census found = {.runs = malloc(padded * sizeof(run))}; /* mostly never touched */
    const bool counted = index->x && found.runs && resize_slots(index, bits) && count_buckets(index, xyz, &found);
    uint32_t* places = counted ? calloc(found.buckets + 2, sizeof *places) : NULL;
    const bool built = places != NULL && mark_buckets(index);
    if (built) {
        index->y = index->x + padded;
        index->z = index->y + padded;
        index->id = (uint32_t*)(index->z + padded);
        place_points(index, xyz, &found, places);
    } else {
        gk_index_release(index);
    }
    free(places);
    free(found.runs);
    return built;
}

void gk_index_release(gk_index* index) {
    free(index->x);
    free(index->slots);
    free(index->marks);
    *index = (gk_index){0};
}

size_t gk_index_bytes(const gk_index* index) {
    return 4 * index->count * sizeof(float) + (sizeof(gk_bucket) << index->slot_bits) + ((size_t)1 << index->mark_bits);
}
