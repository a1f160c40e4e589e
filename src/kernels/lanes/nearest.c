/* Searches around one place. */
#include "kernels/lanes/neighbours.h"

/* Queries come in no order, so their buckets are seldom in the cache: asks for them all before waiting for any. */
static inline bucket_walk walk_around(const gk_index* index, const float query[3], float radius) {
    const bucket_walk walk = walk_buckets(index, query, query, radius);
    for (int32_t z = walk.low[2]; z <= walk.high[2]; ++z) {
        for (int32_t y = walk.low[1]; y <= walk.high[1]; ++y) {
            for (int32_t x = walk.low[0]; x <= walk.high[0]; ++x) {
                __builtin_prefetch(&index->slots[gk_home_slot(index, gk_bucket_key(x, y, z))]);
            }
        }
    }
    return walk;
}

typedef struct {
    vfloat distance2;
    vint places;
} closest;

static inline void search_bucket(const gk_index* index, const gk_bucket* bucket, const float query[3], closest* best) {
    /* Lanes past the bucket's end hold other buckets' points, which are as good as any, up to the array's end. */
    for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GRB_LANES) {
        const vpoint d = v_offsets(index->x, index->y, index->z, i, query);
        const vfloat distance2 = v_dot(d, d);
        const vint here = v_lane_numbers() + (int32_t)i;
        const vint closer = (distance2 < best->distance2) & (here < (int32_t)index->count);
        best->distance2 = v_choose(closer, distance2, best->distance2);
        best->places = (vint)v_choose(closer, (vfloat)here, (vfloat)best->places);
    }
}

/* In every lane. */
static inline vfloat lowest_of(vfloat v) {
    v = v_min(v, v_permute(v, v_lane_numbers() ^ 4));
    v = v_min(v, v_permute(v, v_lane_numbers() ^ 2));
    return v_min(v, v_permute(v, v_lane_numbers() ^ 1));
}

int32_t GRB_FORM(gk_nearest)(const gk_index* index, const float query[3], float radius) {
    closest best = {v_all(radius * radius), v_all_int(-1)};
    /* What the query's own bucket holds usually rules out most of the others. */
    const gk_bucket* home =
        gk_find_bucket(index, gk_bucket_key(gk_bucket_number(index, query[0]), gk_bucket_number(index, query[1]),
                                            gk_bucket_number(index, query[2])));
    if (home->count) {
        search_bucket(index, home, query, &best);
        const float found = 1.001f * sqrtf(lowest_of(best.distance2)[0]);
        radius = found < radius ? found : radius;
    }
    bucket_walk walk = walk_buckets(index, query, query, radius);
    for (const gk_bucket* bucket; (bucket = next_bucket(&walk));) {
        if (bucket != home) search_bucket(index, bucket, query, &best);
    }
    return best.places[__builtin_ctz(v_bits(best.distance2 == lowest_of(best.distance2)) | 1u << (GRB_LANES - 1))];
}

size_t GRB_FORM(gk_within)(const gk_index* index, const float query[3], float radius, uint32_t* places, size_t room) {
    size_t count = 0;
    bucket_walk walk = walk_around(index, query, radius);
    for (const gk_bucket* bucket; (bucket = next_bucket(&walk));) {
        for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GRB_LANES) {
            const vpoint d = v_offsets(index->x, index->y, index->z, i, query);
            unsigned bits = v_bits((v_dot(d, d) < radius * radius) & in_bucket(bucket, i));
            for (; bits && count < room; bits &= bits - 1) places[count++] = i + (uint32_t)__builtin_ctz(bits);
        }
    }
    return count;
}

void GRB_FORM(gk_spread_at)(const gk_index* index, const float query[3], float radius, gk_spread* out) {
    moments m = {0};
    bucket_walk walk = walk_around(index, query, radius);
    for (const gk_bucket* bucket; (bucket = next_bucket(&walk));) {
        for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GRB_LANES) {
            const vpoint d = v_offsets(index->x, index->y, index->z, i, query);
            add_moments(&m, d, (v_dot(d, d) < radius * radius) & in_bucket(bucket, i));
        }
    }
    finish_spread(&m, query, out);
}
