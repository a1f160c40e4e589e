/* Points grouped by cubic bucket, for searches within a radius of about the bucket's size. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/dispatch.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint64_t key;
    uint32_t first, count; /* a count of 0 marks an empty slot */
} gk_bucket;

typedef struct {
    size_t count;
    float *x, *y, *z; /* bucket by bucket, and then GRB_LANES at infinity */
    uint32_t* id;     /* each one's place in the input; ascending within a bucket */
    float size;       /* of a bucket */
    float inverse_size;
    float shift[4];   /* in buckets, from the origin to a corner of one; and 0, so that it loads as a vector */
    gk_bucket* slots; /* open addressing */
    int slot_bits;
    /* For each hash of a bucket's key, a bit for each of the eight buckets at and above it, set if that may hold
       points. Most buckets around a query are empty, and this tells so in one look. */
    uint8_t* marks;
    int mark_bits;
} gk_index;

/* Copies packed, finite triples. `corner` is that of any bucket: building is quickest where neighbours in the input
   share one. False without memory, and then there is nothing to release. */
bool gk_index_build(gk_index* index, const float* xyz, size_t count, float bucket_size, const float corner[3]);
void gk_index_release(gk_index* index);
size_t gk_index_bytes(const gk_index* index);

enum { GK_BUCKET_ZERO = 1 << 20, GK_BUCKET_LIMIT = GK_BUCKET_ZERO - 2 };

/* Places too far out to number share the outermost buckets, which costs time and never a neighbour. */
static inline int32_t gk_bucket_number(const gk_index* index, int axis, float coordinate) {
    const float limit = GK_BUCKET_LIMIT;
    float scaled = coordinate * index->inverse_size - index->shift[axis];
    scaled = scaled > -limit ? scaled : -limit;
    scaled = scaled < limit ? scaled : limit;
    const int32_t whole = (int32_t)scaled;
    return whole - (scaled < (float)whole) + GK_BUCKET_ZERO;
}

static inline uint64_t gk_bucket_key(int32_t x, int32_t y, int32_t z) {
    return (uint64_t)x | (uint64_t)y << 21 | (uint64_t)z << 42;
}

/* What to add to a key for one of the eight buckets at and above it. */
static inline uint64_t gk_corner_step(unsigned corner) {
    const uint64_t spread = 1 + ((uint64_t)1 << 20) + ((uint64_t)1 << 40); /* puts bit k at 21 k */
    return corner * spread & gk_bucket_key(1, 1, 1);
}

static inline uint64_t gk_key_hash(uint64_t key) {
    return (key ^ key >> 31) * 0x9E3779B97F4A7C15u;
}

static inline size_t gk_home_slot(const gk_index* index, uint64_t key) {
    return gk_key_hash(key) >> (64 - index->slot_bits);
}

static inline uint8_t* gk_mark(const gk_index* index, uint64_t key) {
    return &index->marks[gk_key_hash(key) >> (64 - index->mark_bits)];
}

/* The bucket with this key, or the empty slot where it would go. */
static inline gk_bucket* gk_find_bucket(const gk_index* index, uint64_t key) {
    const size_t mask = ((size_t)1 << index->slot_bits) - 1;
    size_t slot = gk_home_slot(index, key);
    while (index->slots[slot].count && index->slots[slot].key != key) slot = (slot + 1) & mask;
    return &index->slots[slot];
}

#ifdef __cplusplus
}
#endif
