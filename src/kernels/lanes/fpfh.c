/* FPFH descriptors (Rusu et al. 2009), with PCL's definitions. */
#include "base/memory.h"
#include "kernels/lanes/neighbours.h"

enum {
    BINS = 11,
    MIDDLE = BINS / 2,
    ROW = 40, /* GK_FPFH_BINS, rounded up to whole vectors */
    NORMALS = NEAR_SPARE,
    PAIRS = NEAR_SPARE + 3 /* the offsets, then the normals, of one point's neighbours */
};

typedef struct {
    const float* normals;
    float radius;
    const uint8_t* is_keypoint;
    const uint32_t* row_of; /* a keypoint's row in `descriptors` */
    float* spfh;            /* ROW floats a point */
    float* descriptors;
} job;

static inline vint bin_of_cosine(vfloat value) {
    return v_truncate(v_min(v_max((value + 1) * (0.5f * BINS), v_all(0)), v_all(BINS - 1)));
}

/* The bin of atan2(y, x). The edges lie at odd multiples of pi / 11 on either side of zero, so compare cosines. */
static inline vint bin_of_angle(vfloat y, vfloat x) {
    static const float edges[MIDDLE] = {0.95949297f, 0.65486073f, 0.14231484f, -0.41541501f, -0.84125353f};
    const vfloat length = v_sqrt(x * x + y * y);
    vint steps = {0};
    for (int k = 0; k < MIDDLE; ++k) steps -= x < edges[k] * length;
    const vint below = y < 0;
    return MIDDLE + ((steps ^ below) - below);
}

/* The three bins of eight pairs. The source of a pair is the end whose normal is closer to the line between them. */
static inline void pair_bins(vpoint d, vpoint own, vpoint other, vint bins[3]) {
    const vfloat distance2 = v_dot(d, d);
    const vfloat own_along = v_dot(own, d), other_along = v_dot(other, d);
    const vint swap = v_abs(own_along) < v_abs(other_along);
    const vfloat source_along = v_choose(swap, -other_along, own_along);
    const vfloat target_along = v_choose(swap, -own_along, other_along);

    /* With u the source's normal, n the other, v = unit(d x u) and w = u x v: v.n is a triple product that a swap
       leaves alone, and w = (d - (u.d) u) / |d x u|. */
    const vfloat normals_dot = v_dot(own, other);
    const vfloat across2 = distance2 - source_along * source_along;
    const vint sound = across2 > 0;
    const vfloat per_across = 1 / v_sqrt(v_choose(sound, across2, v_all(1)));
    const vfloat w_dot_n = (target_along - source_along * normals_dot) * per_across;
    const vfloat v_dot_n = v_dot(v_cross(d, own), other) * per_across;
    const vfloat u_dot_d = source_along / v_sqrt(v_choose(sound, distance2, v_all(1)));
    bins[0] = bin_of_angle(v_keep(sound, w_dot_n), v_keep(sound, normals_dot));
    bins[1] = bin_of_cosine(v_keep(sound, v_dot_n));
    bins[2] = bin_of_cosine(v_keep(sound, u_dot_d));
}

/* Packs the offsets and normals of a point's other neighbours into the PAIRS columns, and returns how many. */
static size_t pack_pairs(nearby* near, const float point[3], uint32_t id, float radius) {
    float* const* column = near->column;
    size_t count = 0;
    for (size_t j = 0; j < near->count; j += GRB_LANES) {
        const vpoint d = nearby_offsets(near, j, point);
        const vint others = (vint)v_load(column[NEAR_ID] + j) != (int32_t)id;
        const unsigned bits = v_bits((v_dot(d, d) < radius * radius) & others);
        const vint order = v_packing(bits);
        v_store(column[PAIRS] + count, v_permute(d.x, order));
        v_store(column[PAIRS + 1] + count, v_permute(d.y, order));
        v_store(column[PAIRS + 2] + count, v_permute(d.z, order));
        for (int k = 0; k < 3; ++k)
            v_store(column[PAIRS + 3 + k] + count, v_permute(v_load(column[NORMALS + k] + j), order));
        count += (size_t)__builtin_popcount(bits);
    }
    for (int k = 0; k < 6; ++k) v_store(column[PAIRS + k] + count, v_all(0));
    return count;
}

/* Histograms without scattered stores: each lane counts in 5-bit fields of two words, six bins a word. */
enum { FIELD_BITS = 5, FIELDS = 6, FIELD_MAX = (1 << FIELD_BITS) - 1 };

static inline void tally(vuint words[2], vint bin, vint real) {
    const vint upper = bin >= FIELDS;
    const vuint one = (vuint)(real & 1) << (vuint)((bin - (upper & FIELDS)) * FIELD_BITS);
    words[0] += one & ~(vuint)upper;
    words[1] += one & (vuint)upper;
}

static inline void drain(const vuint words[2], float histogram[BINS]) {
    /* Alternate fields leave room for the carry of a sum over the lanes. */
    const uint32_t alternate = FIELD_MAX | FIELD_MAX << 2 * FIELD_BITS | FIELD_MAX << 4 * FIELD_BITS;
    for (int word = 0; word < 2; ++word) {
        for (int odd = 0; odd < 2; ++odd) {
            const vuint part = words[word] >> odd * FIELD_BITS & alternate;
            uint32_t sum = 0;
            for (int lane = 0; lane < GRB_LANES; ++lane) sum += part[lane];
            for (int bin = word * FIELDS + odd; bin < BINS && bin < (word + 1) * FIELDS; bin += 2) {
                histogram[bin] += (float)(sum & ((1u << 2 * FIELD_BITS) - 1));
                sum >>= 2 * FIELD_BITS;
            }
        }
    }
}

static void simplified_histogram(const nearby* near, size_t count, const float normal[3], float row[ROW]) {
    const vpoint own = {v_all(normal[0]), v_all(normal[1]), v_all(normal[2])};
    float* const* pairs = near->column + PAIRS;
    memset(row, 0, ROW * sizeof(float));
    for (size_t j = 0; j < count;) {
        vuint words[3][2] = {{{0}}};
        for (int held = 0; held < FIELD_MAX && j < count; ++held, j += GRB_LANES) {
            const vpoint d = {v_load(pairs[0] + j), v_load(pairs[1] + j), v_load(pairs[2] + j)};
            const vpoint other = {v_load(pairs[3] + j), v_load(pairs[4] + j), v_load(pairs[5] + j)};
            vint bins[3];
            pair_bins(d, own, other, bins);
            const vint real = v_lane_numbers() < (int32_t)(count - j);
            for (int k = 0; k < 3; ++k) tally(words[k], bins[k], real);
        }
        for (int k = 0; k < 3; ++k) drain(words[k], row + k * BINS);
    }
    const float share = count ? 100.0f / (float)count : 0;
    for (int k = 0; k < ROW; ++k) row[k] *= share;
}

static void simplify(const gk_index* index, const gk_bucket* bucket, nearby* near, void* context) {
    const job* work = context;
    for (size_t j = 0; j < near->count; ++j) {
        const float* normal = work->normals + 3 * (size_t)nearby_id(near, j);
        for (int k = 0; k < 3; ++k) near->column[NORMALS + k][j] = normal[k];
    }
    for (uint32_t i = bucket->first; i < bucket->first + bucket->count; ++i) {
        const size_t id = index->id[i];
        const float point[3] = {index->x[i], index->y[i], index->z[i]};
        const size_t count = pack_pairs(near, point, (uint32_t)id, work->radius);
        simplified_histogram(near, count, work->normals + 3 * id, work->spfh + ROW * id);
    }
}

static void combine(const gk_index* index, const gk_bucket* bucket, nearby* near, void* context) {
    const job* work = context;
    for (uint32_t i = bucket->first; i < bucket->first + bucket->count; ++i) {
        if (!work->is_keypoint[index->id[i]]) continue;
        const float point[3] = {index->x[i], index->y[i], index->z[i]};
        vfloat sums[ROW / GRB_LANES] = {{0}};
        for (size_t j = 0; j < near->count; j += GRB_LANES) {
            const vpoint d = nearby_offsets(near, j, point);
            const vfloat distance2 = v_dot(d, d);
            const vint inside = (distance2 < work->radius * work->radius) & (distance2 > 0);
            const vfloat weights = 1 / v_choose(inside, distance2, v_all(1));
            for (unsigned bits = v_bits(inside); bits; bits &= bits - 1) {
                const int lane = __builtin_ctz(bits);
                const float* row = work->spfh + ROW * (size_t)nearby_id(near, j + (size_t)lane);
                for (int k = 0; k < ROW / GRB_LANES; ++k) sums[k] += v_load(row + k * GRB_LANES) * weights[lane];
            }
        }
        float bins[ROW];
        memcpy(bins, sums, sizeof bins);
        float* out = work->descriptors + GK_FPFH_BINS * (size_t)work->row_of[index->id[i]];
        for (int first = 0; first < GK_FPFH_BINS; first += BINS) {
            float total = 0;
            for (int k = first; k < first + BINS; ++k) total += bins[k];
            for (int k = first; k < first + BINS; ++k) out[k] = total > 0 ? bins[k] * (100 / total) : 0;
        }
    }
}

bool GRB_FORM(gk_fpfh)(const gk_index* index, const float* normals, float radius, const uint32_t* keypoints,
                       size_t keypoint_count, int threads, float* descriptors) {
    uint8_t* is_keypoint = calloc(index->count + 1, 1);
    uint32_t* row_of = grb_allocate(index->count * sizeof *row_of);
    job work = {normals, radius, is_keypoint, row_of, grb_allocate(index->count * ROW * sizeof(float)), descriptors};
    bool done = is_keypoint && row_of && work.spfh;
    for (size_t k = 0; done && k < keypoint_count; ++k) {
        is_keypoint[keypoints[k]] = 1;
        row_of[keypoints[k]] = (uint32_t)k;
    }
    /* Keypoints lie closer together than the radius, so nearly every point's SPFH is needed. */
    done = done && for_each_bucket(index, radius, NULL, threads, simplify, &work) &&
           for_each_bucket(index, radius, is_keypoint, threads, combine, &work);
    free(work.spfh);
    free(row_of);
    free(is_keypoint);
    return done;
}
