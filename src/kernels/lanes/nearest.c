/* Searches around one place. */
#include "kernels/lanes/neighbours.h"

/* As gk_bucket_number, of the query in lanes 0 to 2 less the radius, and in lanes 4 to 6 plus it. */
static inline vint bucket_numbers(const gk_index* index, const float query[3], float radius) {
    const vfloat both = {query[0], query[1], query[2], 0, query[0], query[1], query[2], 0};
    const vfloat signs = {-1, -1, -1, 0, 1, 1, 1, 0};
    vfloat scaled = (both + signs * radius) * index->inverse_size;
    scaled = v_min(v_max(scaled, v_all(-GK_BUCKET_LIMIT)), v_all(GK_BUCKET_LIMIT));
    const vint whole = v_truncate(scaled);
    return whole + v_below(scaled, __builtin_convertvector(whole, vfloat)) + GK_BUCKET_ZERO;
}

/* The eight buckets at and above `low_key`, which hold any search of up to half a bucket. */
typedef struct {
    uint64_t low_key;
    unsigned corners; /* a bit for each that the search touches, and that may hold points */
} block;

static inline uint64_t take_corner(block* from) {
    const int corner = __builtin_ctz(from->corners);
    from->corners &= from->corners - 1;
    return from->low_key + gk_bucket_key(corner & 1, corner >> 1 & 1, corner >> 2);
}

/* False, with no corners, if the search is wider. */
static inline bool find_block(const gk_index* index, const float query[3], float radius, block* out) {
    *out = (block){0};
    const vuint ends = (vuint)bucket_numbers(index, query, radius);
    const uint32_t spans[3] = {ends[4] - ends[0], ends[5] - ends[1], ends[6] - ends[2]};
    if ((spans[0] | spans[1] | spans[2]) > 1) return false;

    const vuint lane = (vuint)v_lane_numbers();
    const vuint mark = GK_MARK(index, ends[0] + (lane & 1), ends[1] + (lane >> 1 & 1), ends[2] + (lane >> 2));
    vuint words = {0};
    for (int k = 0; k < GRB_LANES; ++k) words[k] = index->marks[mark[k] / 32];
    const unsigned touched = (0x55u + 0xAAu * spans[0]) & (0x33u + 0xCCu * spans[1]) & (0x0Fu + 0xF0u * spans[2]);
    *out = (block){gk_bucket_key((int32_t)ends[0], (int32_t)ends[1], (int32_t)ends[2]),
                   touched & v_bits(-(vint)(words >> mark % 32 & 1))};
    return true;
}

/* The buckets within a radius of one place: a block if that will do, and else a walk, which has the same order. */
typedef struct {
    block near;
    bucket_walk wide;
} surroundings;

static inline surroundings surroundings_of(const gk_index* index, const float query[3], float radius) {
    surroundings around = {.wide = {.index = index, .at = {0, 0, 1}}};
    if (!find_block(index, query, radius, &around.near)) around.wide = walk_buckets(index, query, query, radius);
    return around;
}

/* The bucket may be empty. */
static inline const gk_bucket* next_around(surroundings* around) {
    return around->near.corners ? gk_find_bucket(around->wide.index, take_corner(&around->near))
                                : next_bucket(&around->wide);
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

static inline int32_t place_of(const closest* best) {
    return best->places[__builtin_ctz(v_bits(best->distance2 == lowest_of(best->distance2)) | 1u << (GRB_LANES - 1))];
}

int32_t GRB_FORM(gk_nearest)(const gk_index* index, const float query[3], float radius) {
    closest best = {v_all(radius * radius), v_all_int(-1)};
    surroundings around = surroundings_of(index, query, radius);
    for (const gk_bucket* bucket; (bucket = next_around(&around));) search_bucket(index, bucket, query, &best);
    return place_of(&best);
}

enum { TOGETHER = 32 };

/* Asks for the slots of them all, then for the points, and only then searches. */
static void search_together(gk_query* queries, int count) {
    struct {
        uint64_t key;
        const gk_bucket* bucket;
        gk_query* query;
    } visits[8 * TOGETHER];
    int visit_count = 0;
    for (gk_query* query = queries; query < queries + count; ++query) {
        const gk_index* index = query->index;
        block near;
        const bool narrow = find_block(index, query->place, query->radius, &near);
        query->found = narrow ? -1 : GRB_FORM(gk_nearest)(index, query->place, query->radius);
        for (; near.corners; ++visit_count) {
            visits[visit_count].key = take_corner(&near);
            visits[visit_count].query = query;
            __builtin_prefetch(&index->slots[gk_home_slot(index, visits[visit_count].key)]);
        }
    }
    for (int i = 0; i < visit_count; ++i) {
        const gk_index* index = visits[i].query->index;
        const gk_bucket* bucket = visits[i].bucket = gk_find_bucket(index, visits[i].key);
        for (int end = 0; end < 2; ++end) {
            const uint32_t place = bucket->first + (end ? bucket->count : 0);
            __builtin_prefetch(index->x + place);
            __builtin_prefetch(index->y + place);
            __builtin_prefetch(index->z + place);
        }
    }
    for (int i = 0; i < visit_count;) {
        gk_query* query = visits[i].query;
        closest best = {v_all(query->radius * query->radius), v_all_int(-1)};
        for (; i < visit_count && visits[i].query == query; ++i) {
            search_bucket(query->index, visits[i].bucket, query->place, &best);
        }
        query->found = place_of(&best);
    }
}

void GRB_FORM(gk_nearest_each)(gk_query* queries, size_t count) {
    for (size_t first = 0; first < count; first += TOGETHER) {
        search_together(queries + first, count - first < TOGETHER ? (int)(count - first) : TOGETHER);
    }
}

size_t GRB_FORM(gk_within)(const gk_index* index, const float query[3], float radius, uint32_t* places, size_t room) {
    size_t count = 0;
    surroundings around = surroundings_of(index, query, radius);
    for (const gk_bucket* bucket; (bucket = next_around(&around));) {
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
    surroundings around = surroundings_of(index, query, radius);
    for (const gk_bucket* bucket; (bucket = next_around(&around));) {
        for (uint32_t i = bucket->first; i < bucket->first + bucket->count; i += GRB_LANES) {
            const vpoint d = v_offsets(index->x, index->y, index->z, i, query);
            add_moments(&m, d, (v_dot(d, d) < radius * radius) & in_bucket(bucket, i));
        }
    }
    finish_spread(&m, query, out);
}
