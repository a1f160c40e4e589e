/* Walking an index: around one place, or around every point of a bucket at once. */
#pragma once

#include <stdlib.h>

#include "base/parallel.h"
#include "kernels/lanes/forms.h"

typedef struct {
    vfloat x, y, z;
} vpoint;

static inline vfloat v_dot(vpoint a, vpoint b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline vpoint v_cross(vpoint a, vpoint b) {
    return (vpoint){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* From `origin` to eight consecutive points. */
static inline vpoint v_offsets(const float* x, const float* y, const float* z, size_t first, const float origin[3]) {
    return (vpoint){v_load(x + first) - origin[0], v_load(y + first) - origin[1], v_load(z + first) - origin[2]};
}

/* The occupied buckets that touch a box grown by a radius. */
typedef struct {
    const gk_index* index;
    int32_t low[3], high[3], at[3];
} bucket_walk;

static inline bucket_walk walk_buckets(const gk_index* index, const float low[3], const float high[3], float radius) {
    bucket_walk walk = {.index = index};
    for (int axis = 0; axis < 3; ++axis) {
        walk.at[axis] = walk.low[axis] = gk_bucket_number(index, axis, low[axis] - radius);
        walk.high[axis] = gk_bucket_number(index, axis, high[axis] + radius);
    }
    return walk;
}

static inline const gk_bucket* next_bucket(bucket_walk* walk) {
    while (walk->at[2] <= walk->high[2]) {
        const gk_bucket* bucket = gk_find_bucket(walk->index, gk_bucket_key(walk->at[0], walk->at[1], walk->at[2]));
        if (++walk->at[0] > walk->high[0]) {
            walk->at[0] = walk->low[0];
            if (++walk->at[1] > walk->high[1]) {
                walk->at[1] = walk->low[1];
                ++walk->at[2];
            }
        }
        if (bucket->count) return bucket;
    }
    return NULL;
}

/* The lanes from `first` that are still inside the bucket. */
static inline vint in_bucket(const gk_bucket* bucket, uint32_t first) {
    return v_lane_numbers() < (int32_t)(bucket->first + bucket->count - first);
}

/* Sums of offsets and of their products, over chosen lanes. */
typedef struct {
    vfloat count, first[3], second[6];
} moments;

static inline void add_moments(moments* m, vpoint d, vint chosen) {
    const vfloat x = v_keep(chosen, d.x), y = v_keep(chosen, d.y), z = v_keep(chosen, d.z);
    m->count += v_keep(chosen, v_all(1));
    m->first[0] += x;
    m->first[1] += y;
    m->first[2] += z;
    m->second[0] += x * x;
    m->second[1] += x * y;
    m->second[2] += x * z;
    m->second[3] += y * y;
    m->second[4] += y * z;
    m->second[5] += z * z;
}

static inline void finish_spread(const moments* m, const float origin[3], gk_spread* out) {
    *out = (gk_spread){.count = (int)v_sum(m->count)};
    if (out->count == 0) return;
    const double share = 1.0 / out->count;
    double mean[3];
    for (int axis = 0; axis < 3; ++axis) {
        mean[axis] = v_sum(m->first[axis]) * share;
        out->mean[axis] = origin[axis] + (float)mean[axis];
    }
    for (int row = 0, k = 0; row < 3; ++row) {
        for (int column = row; column < 3; ++column, ++k) {
            out->covariance[k] = v_sum(m->second[k]) * share - mean[row] * mean[column];
        }
    }
}

enum { NEAR_X, NEAR_Y, NEAR_Z, NEAR_ID, NEAR_SPARE, NEAR_COLUMNS = NEAR_SPARE + 9 };

/* Every point that may be a neighbour of some point of one bucket, packed, and padded with points too far to count.
   The columns from NEAR_SPARE on are the caller's. */
typedef struct {
    float* column[NEAR_COLUMNS];
    size_t count, room;
} nearby;

static inline uint32_t nearby_id(const nearby* near, size_t i) {
    uint32_t id;
    memcpy(&id, near->column[NEAR_ID] + i, sizeof id);
    return id;
}

static inline vpoint nearby_offsets(const nearby* near, size_t first, const float origin[3]) {
    return v_offsets(near->column[NEAR_X], near->column[NEAR_Y], near->column[NEAR_Z], first, origin);
}

static inline moments nearby_moments(const nearby* near, const float point[3], float radius) {
    moments m = {0};
    for (size_t j = 0; j < near->count; j += GRB_LANES) {
        const vpoint d = nearby_offsets(near, j, point);
        add_moments(&m, d, v_dot(d, d) < radius * radius);
    }
    return m;
}

static inline bool reserve_nearby(nearby* near, size_t more) {
    const size_t needed = near->count + more + 2 * GRB_LANES;
    if (needed <= near->room) return true;
    const size_t room = 2 * needed;
    float* block = calloc(NEAR_COLUMNS * room, sizeof(float));
    if (!block) return false;
    float* old = near->column[0];
    for (int c = 0; c < NEAR_COLUMNS; ++c) {
        if (old) memcpy(block + c * room, near->column[c], near->count * sizeof(float));
        near->column[c] = block + c * room;
    }
    free(old);
    near->room = room;
    return true;
}

static inline bool gather_nearby(const gk_index* index, const gk_bucket* home, float radius, nearby* near) {
    const float* from[4] = {index->x, index->y, index->z, (const float*)index->id};
    float low[3], high[3];
    for (int axis = 0; axis < 3; ++axis) {
        low[axis] = high[axis] = from[axis][home->first];
        for (uint32_t i = home->first; i < home->first + home->count; ++i) {
            low[axis] = from[axis][i] < low[axis] ? from[axis][i] : low[axis];
            high[axis] = from[axis][i] > high[axis] ? from[axis][i] : high[axis];
        }
    }
    near->count = 0;
    bucket_walk walk = walk_buckets(index, low, high, radius);
    for (const gk_bucket* bucket; (bucket = next_bucket(&walk));) {
        if (!reserve_nearby(near, bucket->count)) return false;
        for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GRB_LANES) {
            vfloat to_box2 = {0};
            for (int axis = 0; axis < 3; ++axis) {
                const vfloat v = v_load(from[axis] + i);
                const vfloat gap = v_max(v_max(low[axis] - v, v - high[axis]), v_all(0));
                to_box2 += gap * gap;
            }
            const unsigned bits = v_bits((to_box2 < radius * radius) & in_bucket(bucket, i));
            const vint order = v_packing(bits);
            for (int c = 0; c < 4; ++c) v_store(near->column[c] + near->count, v_permute(v_load(from[c] + i), order));
            near->count += (size_t)__builtin_popcount(bits);
        }
    }
    v_store(near->column[NEAR_X] + near->count, v_all(INFINITY));
    return true;
}

typedef void (*bucket_visitor)(const gk_index* index, const gk_bucket* bucket, nearby* near, void* context);

typedef struct {
    const gk_index* index;
    float radius;
    const uint8_t* wanted;
    bucket_visitor visit;
    void* context;
    nearby* scratch; /* one for each worker */
} bucket_tour;

static inline bool visit_slots(void* context, size_t begin, size_t end, int worker) {
    const bucket_tour* tour = context;
    const gk_index* index = tour->index;
    const uint8_t* wanted = tour->wanted;
    nearby near = tour->scratch[worker]; /* a copy, as the workers' originals share cache lines */
    bool gathered = true;
    for (size_t slot = begin; slot < end && gathered; ++slot) {
        const gk_bucket* bucket = &index->slots[slot];
        bool any = !wanted && bucket->count;
        for (uint32_t i = 0; wanted && !any && i < bucket->count; ++i) any = wanted[index->id[bucket->first + i]];
        if (!any) continue;
        gathered = gather_nearby(index, bucket, tour->radius, &near);
        if (gathered) tour->visit(index, bucket, &near, tour->context);
    }
    tour->scratch[worker] = near;
    return gathered;
}

/* Visits the buckets in parallel; with `wanted`, only those that hold a point whose flag is set. */
static inline bool for_each_bucket(const gk_index* index, float radius, const uint8_t* wanted, int threads,
                                   bucket_visitor visit, void* context) {
    bucket_tour tour = {index, radius, wanted, visit, context, calloc((size_t)threads, sizeof(nearby))};
    if (!tour.scratch) return false;
    const bool done = grb_parallel_for((size_t)1 << index->slot_bits, threads, 64, visit_slots, &tour);
    for (int worker = 0; worker < threads; ++worker) free(tour.scratch[worker].column[0]);
    free(tour.scratch);
    return done;
}
