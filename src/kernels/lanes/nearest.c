/* Searches around one place. */
#include "kernels/lanes/neighbours.h"

/* As gk_bucket_number, of the query in lanes 0 to 2 less the radius, and in lanes 4 to 6 plus it. */
static inline vint bucket_numbers(const gk_index* index, const float query[3], float radius) {
    const vfloat both = {query[0], query[1], query[2], 0, query[0], query[1], query[2], 0};
    const vfloat signs = {-1, -1, -1, 0, 1, 1, 1, 0};
    const float* to = index->shift;
    const vfloat shift = {to[0], to[1], to[2], to[3], to[0], to[1], to[2], to[3]};
    vfloat scaled = (both + signs * radius) * index->inverse_size - shift;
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
    const unsigned corner = (unsigned)__builtin_ctz(from->corners);
    from->corners &= from->corners - 1;
    return from->low_key + gk_corner_step(corner);
}

/* All that the search touches. No corners if it is wider. */
static inline block block_around(const gk_index* index, const float query[3], float radius) {
    static const uint8_t touched[8] = {0x01, 0x03, 0x05, 0x0F, 0x11, 0x33, 0x55, 0xFF}; /* by the axes that it spans */
    const vint ends = bucket_numbers(index, query, radius);
    const vint spans = (vint)v_permute((vfloat)ends, v_lane_numbers() | 4) - ends;
    return (block){gk_bucket_key(ends[0], ends[1], ends[2]), v_bits(spans > 1) ? 0 : touched[v_bits(spans > 0) & 7]};
}

static inline void prefetch_points(const gk_index* index, const gk_bucket* bucket) {
    for (int end = 0; end < 2; ++end) {
        const uint32_t place = bucket->first + (end ? bucket->count : 0);
        __builtin_prefetch(index->x + place);
        __builtin_prefetch(index->y + place);
        __builtin_prefetch(index->z + place);
    }
}

/* The buckets within a radius of one place: a block if that will do, and else a walk, which has the same order. */
typedef struct {
    block near;
    bucket_walk wide;
} surroundings;

static inline surroundings surroundings_of(const gk_index* index, const float query[3], float radius) {
    surroundings around = {block_around(index, query, radius), {.index = index, .at = {0, 0, 1}}};
    if (!around.near.corners) around.wide = walk_buckets(index, query, query, radius);
    around.near.corners &= *gk_mark(index, around.near.low_key);
    for (block rest = around.near; rest.corners;) {
        __builtin_prefetch(&index->slots[gk_home_slot(index, take_corner(&rest))]);
    }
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

/* Eight points. Those past a bucket's end are other buckets', which are as good as any. */
static inline void search_lanes(const gk_index* index, uint32_t first, const float query[3], closest* best) {
    const vpoint d = v_offsets(index->x, index->y, index->z, first, query);
    const vfloat distance2 = v_dot(d, d);
    const vint here = v_lane_numbers() + (int32_t)first;
    best->places ^= (best->places ^ here) & v_below(distance2, best->distance2);
    best->distance2 = v_min(distance2, best->distance2);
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
    for (const gk_bucket* bucket; (bucket = next_around(&around));) {
        for (uint32_t i = 0; i < bucket->count; i += GRB_LANES) search_lanes(index, bucket->first + i, query, &best);
    }
    return place_of(&best);
}

enum { TOGETHER = 64, USUAL_STEPS = 4, MOST_STEPS = 512 };

/* The work of many searches as flat lists. Each is a loop of its own, in which the look-ups overlap, and no branch
   depends on how many buckets or points a search has. */
typedef struct {
    gk_query* queries;
    closest best[TOGETHER];
    uint64_t low_keys[TOGETHER];
    uint32_t visits[8 * TOGETHER]; /* 8 times the query's number, plus a corner of its block */
    struct {
        uint32_t query, first;
    } steps[MOST_STEPS + USUAL_STEPS];
} batch;

/* Returns how many. A search that is wider than a block is done at once. */
static size_t list_visits(batch* work, uint32_t count) {
    unsigned corners[TOGETHER];
    const uint8_t* marks[TOGETHER];
    for (uint32_t q = 0; q < count; ++q) {
        const gk_query* query = &work->queries[q];
        const block near = block_around(query->index, query->place, query->radius);
        corners[q] = near.corners;
        work->low_keys[q] = near.low_key;
        __builtin_prefetch(marks[q] = gk_mark(query->index, near.low_key));
        const int32_t found = near.corners ? -1 : GRB_FORM(gk_nearest)(query->index, query->place, query->radius);
        work->best[q] = (closest){v_all(query->radius * query->radius), v_all_int(found)};
    }
    for (uint32_t q = 0; q < count; ++q) corners[q] &= *marks[q];
    size_t visits = 0;
    for (uint32_t q = 0; q < count; ++q) {
        v_pack_sequence(work->visits + visits, 8 * q, corners[q]);
        visits += v_count(corners[q]);
    }
    return visits;
}

static void take_steps(batch* work, size_t count) {
    for (size_t i = 0; i < count; ++i) {
        const gk_query* query = &work->queries[work->steps[i].query];
        search_lanes(query->index, work->steps[i].first, query->place, &work->best[work->steps[i].query]);
    }
}

static void search_together(gk_query* queries, uint32_t count) {
    batch work;
    work.queries = queries;
    const size_t visits = list_visits(&work, count);
    uint64_t keys[8 * TOGETHER];
    for (size_t i = 0; i < visits; ++i) {
        const gk_index* index = queries[work.visits[i] / 8].index;
        keys[i] = work.low_keys[work.visits[i] / 8] + gk_corner_step(work.visits[i] % 8);
        __builtin_prefetch(&index->slots[gk_home_slot(index, keys[i])]);
    }
    const gk_bucket* buckets[8 * TOGETHER];
    for (size_t i = 0; i < visits; ++i) {
        const gk_index* index = queries[work.visits[i] / 8].index;
        buckets[i] = gk_find_bucket(index, keys[i]);
        prefetch_points(index, buckets[i]);
    }
    size_t steps = 0;
    for (size_t i = 0; i < visits; ++i) {
        const uint32_t q = work.visits[i] / 8;
        const gk_bucket* bucket = buckets[i];
        uint32_t first = bucket->first, left = (bucket->count + GRB_LANES - 1) / GRB_LANES;
        do {
            for (uint32_t k = 0; k < USUAL_STEPS; ++k, first += GRB_LANES) {
                work.steps[steps + k].query = q;
                work.steps[steps + k].first = first;
            }
            const uint32_t taken = left < USUAL_STEPS ? left : USUAL_STEPS;
            left -= taken;
            steps += taken;
            if (steps < MOST_STEPS) continue;
            take_steps(&work, steps);
            steps = 0;
        } while (left > 0);
    }
    take_steps(&work, steps);
    for (uint32_t q = 0; q < count; ++q) queries[q].found = place_of(&work.best[q]);
}

void GRB_FORM(gk_nearest_each)(gk_query* queries, size_t count) {
    for (size_t first = 0; first < count; first += TOGETHER) {
        search_together(queries + first, count - first < TOGETHER ? (uint32_t)(count - first) : TOGETHER);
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
