#include "kernels/point_index.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { STEP = 128 };

typedef float quad __attribute__((vector_size(16)));
typedef int32_t quad_int __attribute__((vector_size(16)));

static quad choose(quad_int mask, quad a, float b) {
    return (quad)((mask & (quad_int)a) | (~mask & (quad_int)(quad){b, b, b, b}));
}

/* As gk_bucket_number gives them, for all three axes at once. */
static uint64_t key_of(const gk_index* index, const float* point) {
    const float limit = GK_BUCKET_LIMIT;
    quad scaled = (quad){point[0], point[1], point[2], 0} * index->inverse_size;
    scaled = choose(scaled > -limit, scaled, -limit);
    scaled = choose(scaled < limit, scaled, limit);
    quad_int whole = __builtin_convertvector(scaled, quad_int);
    whole += (scaled < __builtin_convertvector(whole, quad)) + GK_BUCKET_ZERO;
    return gk_bucket_key(whole[0], whole[1], whole[2]);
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

/* Numbers the buckets as they appear, which keeps the input's locality. Leaves each point's bucket in `numbers`, and
   each bucket's number in its `first`. Returns how many there are, or SIZE_MAX without memory. */
static size_t count_buckets(gk_index* index, const float* xyz, uint32_t* numbers) {
    size_t buckets = 0;
    for (size_t first = 0; first < index->count; first += STEP) {
        const size_t step = index->count - first < STEP ? index->count - first : STEP;
        /* Most look-ups are of empty buckets, and a table a third full ends those quickly. */
        while (3 * buckets + step >= (size_t)1 << index->slot_bits) {
            if (!resize_slots(index, index->slot_bits + 1)) return SIZE_MAX;
        }
        uint64_t keys[STEP];
        for (size_t i = 0; i < step; ++i) {
            keys[i] = key_of(index, xyz + 3 * (first + i));
            __builtin_prefetch(&index->slots[gk_home_slot(index, keys[i])]);
        }
        for (size_t i = 0; i < step; ++i) {
            gk_bucket* bucket = gk_find_bucket(index, keys[i]);
            if (!bucket->count) *bucket = (gk_bucket){keys[i], (uint32_t)buckets++, 0};
            ++bucket->count;
            numbers[first + i] = bucket->first;
        }
    }
    return buckets;
}

static void place_points(gk_index* index, const float* xyz, const uint32_t* numbers, uint32_t* places, size_t buckets) {
    const size_t slot_count = (size_t)1 << index->slot_bits;
    for (size_t s = 0; s < slot_count; ++s) {
        if (index->slots[s].count) places[index->slots[s].first + 1] = index->slots[s].count;
    }
    for (size_t b = 0; b < buckets; ++b) places[b + 1] += places[b];
    for (size_t s = 0; s < slot_count; ++s) index->slots[s].first = places[index->slots[s].first];
    for (size_t i = 0; i < index->count; ++i) {
        const uint32_t place = places[numbers[i]]++;
        index->x[place] = xyz[3 * i];
        index->y[place] = xyz[3 * i + 1];
        index->z[place] = xyz[3 * i + 2];
        index->id[place] = (uint32_t)i;
    }
    for (size_t i = index->count; i < index->count + GRB_LANES; ++i) {
        index->x[i] = index->y[i] = index->z[i] = 0;
        index->id[i] = 0;
    }
}

static bool mark_buckets(gk_index* index) {
    enum { MORE_BITS = 3 }; /* at most one mark in 24 is set */
    const uint32_t mask = 2 * GK_BUCKET_ZERO - 1;
    index->mark_bits = index->slot_bits < 32 - MORE_BITS ? index->slot_bits + MORE_BITS : 32;
    index->marks = calloc((size_t)1 << (index->mark_bits - 5), sizeof *index->marks);
    if (!index->marks) return false;
    for (size_t s = 0; s < (size_t)1 << index->slot_bits; ++s) {
        const uint64_t key = index->slots[s].key;
        const uint32_t mark = GK_MARK(index, (uint32_t)key & mask, (uint32_t)(key >> 21) & mask, (uint32_t)(key >> 42));
        index->marks[mark / 32] |= (uint32_t)(index->slots[s].count != 0) << mark % 32;
    }
    return true;
}

bool gk_index_build(gk_index* index, const float* xyz, size_t count, float bucket_size) {
    *index = (gk_index){.count = count, .size = bucket_size, .inverse_size = 1 / bucket_size};
    if (count > INT32_MAX) return false;
    const size_t padded = count + GRB_LANES;
    int bits = 4;
    while ((size_t)8 << bits < count) ++bits;
    index->x = grb_allocate(4 * padded * sizeof(float));
    uint32_t* numbers = grb_allocate(count * sizeof *numbers);
    const size_t buckets =
        index->x && numbers && resize_slots(index, bits) ? count_buckets(index, xyz, numbers) : SIZE_MAX;
    uint32_t* places = buckets == SIZE_MAX ? NULL : calloc(buckets + 1, sizeof *places);
    const bool built = places != NULL && mark_buckets(index);
    if (built) {
        index->y = index->x + padded;
        index->z = index->y + padded;
        index->id = (uint32_t*)(index->z + padded);
        place_points(index, xyz, numbers, places, buckets);
    } else {
        gk_index_release(index);
    }
    free(places);
    free(numbers);
    return built;
}

void gk_index_release(gk_index* index) {
    free(index->x);
    free(index->slots);
    free(index->marks);
    *index = (gk_index){0};
}

size_t gk_index_bytes(const gk_index* index) {
    return 4 * index->count * sizeof(float) + (sizeof(gk_bucket) << index->slot_bits) +
           ((size_t)1 << index->mark_bits) / 8;
}
