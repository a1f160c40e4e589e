/* Exact nearest descriptors by blocked brute force. In 33 dimensions a k-d tree prunes too little to pay its way. */
#include <stdlib.h>

#include "kernels/lanes/forms.h"

enum { BLOCK = 2 * GK_LANES, GROUP = 4 }; /* descriptors and queries in one pass of the inner loop */

typedef struct {
    float distance2[GK_MOST_NEAREST];
    int32_t number[GK_MOST_NEAREST];
} shortlist;

static inline void offer(shortlist* list, int k, vfloat distance2, size_t first) {
    for (unsigned bits = v_bits(distance2 < list->distance2[k - 1]); bits; bits &= bits - 1) {
        const int lane = __builtin_ctz(bits);
        const float value = distance2[lane];
        if (value >= list->distance2[k - 1]) continue;
        int place = k - 1;
        for (; place > 0 && value < list->distance2[place - 1]; --place) {
            list->distance2[place] = list->distance2[place - 1];
            list->number[place] = list->number[place - 1];
        }
        list->distance2[place] = value;
        list->number[place] = (int32_t)first + lane;
    }
}

static void search_group(const float* const queries[GROUP], const float* blocks, size_t count, int k,
                         shortlist lists[GROUP]) {
    for (size_t first = 0; first < count; first += BLOCK) {
        const float* block = blocks + first * GK_FPFH_BINS;
        vfloat sums[GROUP][2] = {{{0}}};
        for (int bin = 0; bin < GK_FPFH_BINS; ++bin) {
            const vfloat left = v_load(block + bin * BLOCK), right = v_load(block + bin * BLOCK + GK_LANES);
#pragma GCC unroll 4
            for (int q = 0; q < GROUP; ++q) {
                const vfloat a = left - queries[q][bin], b = right - queries[q][bin];
                sums[q][0] += a * a;
                sums[q][1] += b * b;
            }
        }
#pragma GCC unroll 4
        for (int q = 0; q < GROUP; ++q) {
            offer(&lists[q], k, sums[q][0], first);
            offer(&lists[q], k, sums[q][1], first + GK_LANES);
        }
    }
}

bool GK_FORM(gk_nearest_descriptors)(const float* queries, size_t query_count, const float* descriptors, size_t count,
                                     int k, int threads, int32_t* nearest) {
    const size_t padded = (count / BLOCK + 1) * BLOCK;
    float* blocks = malloc(padded * GK_FPFH_BINS * sizeof(float));
    if (!blocks) return false;
    for (size_t i = 0; i < padded; ++i) {
        float* column = blocks + i / BLOCK * BLOCK * GK_FPFH_BINS + i % BLOCK;
        for (int bin = 0; bin < GK_FPFH_BINS; ++bin) {
            column[bin * BLOCK] = i < count ? descriptors[i * GK_FPFH_BINS + bin] : INFINITY;
        }
    }
#pragma omp parallel for num_threads(threads) schedule(dynamic, 8)
    for (size_t first = 0; first < query_count; first += GROUP) {
        const float* group[GROUP];
        shortlist lists[GROUP];
        for (size_t q = 0; q < GROUP; ++q) {
            group[q] = queries + GK_FPFH_BINS * (first + q < query_count ? first + q : first);
            for (int i = 0; i < k; ++i) {
                lists[q].distance2[i] = INFINITY;
                lists[q].number[i] = -1;
            }
        }
        search_group(group, blocks, count, k, lists);
        for (size_t q = 0; q < GROUP && first + q < query_count; ++q) {
            memcpy(nearest + (first + q) * (size_t)k, lists[q].number, (size_t)k * sizeof *nearest);
        }
    }
    free(blocks);
    return true;
}
