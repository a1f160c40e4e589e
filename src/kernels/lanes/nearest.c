/* Searches around one place. */
#include "kernels/lanes/neighbours.h"

int32_t GK_FORM(gk_nearest)(const gk_index* index, const float query[3], float radius) {
    vfloat least = v_all(radius * radius);
    vint places = v_all_int(-1);
    bucket_walk walk = walk_buckets(index, query, query, radius);
    for (const gk_bucket* bucket; (bucket = next_bucket(&walk));) {
        /* Lanes past the bucket's end hold other buckets' points, which are as good as any, up to the array's end. */
        for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GK_LANES) {
            const vpoint d = v_offsets(index->x, index->y, index->z, i, query);
            const vfloat distance2 = v_dot(d, d);
            const vint here = v_lane_numbers() + (int32_t)i;
            const vint closer = (distance2 < least) & (here < (int32_t)index->count);
            least = v_choose(closer, distance2, least);
            places = (vint)v_choose(closer, (vfloat)here, (vfloat)places);
        }
    }
    vfloat lowest = v_min(least, v_permute(least, v_lane_numbers() ^ 4));
    lowest = v_min(lowest, v_permute(lowest, v_lane_numbers() ^ 2));
    lowest = v_min(lowest, v_permute(lowest, v_lane_numbers() ^ 1));
    return places[__builtin_ctz(v_bits(least == lowest) | 1u << (GK_LANES - 1))];
}

size_t GK_FORM(gk_within)(const gk_index* index, const float query[3], float radius, uint32_t* places, size_t room) {
    size_t count = 0;
    bucket_walk walk = walk_buckets(index, query, query, radius);
    for (const gk_bucket* bucket; (bucket = next_bucket(&walk));) {
        for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GK_LANES) {
            const vpoint d = v_offsets(index->x, index->y, index->z, i, query);
            unsigned bits = v_bits((v_dot(d, d) < radius * radius) & in_bucket(bucket, i));
            for (; bits && count < room; bits &= bits - 1) places[count++] = i + (uint32_t)__builtin_ctz(bits);
        }
    }
    return count;
}

void GK_FORM(gk_spread_at)(const gk_index* index, const float query[3], float radius, gk_spread* out) {
    moments m = {0};
    bucket_walk walk = walk_buckets(index, query, query, radius);
    for (const gk_bucket* bucket; (bucket = next_bucket(&walk));) {
        for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GK_LANES) {
            const vpoint d = v_offsets(index->x, index->y, index->z, i, query);
            add_moments(&m, d, (v_dot(d, d) < radius * radius) & in_bucket(bucket, i));
        }
    }
    finish_spread(&m, query, out);
}
