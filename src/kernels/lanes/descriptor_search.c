/* Exact nearest descriptors by blocked brute force. In 33 dimensions a k-d tree prunes too little to pay its way. */
#include <stdlib.h>

#include "base/parallel.h"
#include "kernels/lanes/forms.h"

enum { BLOCK = 2 * GRB_LANES, GROUP = 4 }; /* descriptors and queries in one pass of the inner loop */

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
            const vfloat left = v_load(block + bin * BLOCK), right = v_load(block + bin * BLOCK + GRB_LANES);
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
            offer(&lists[q], k, sums[q][1], first + GRB_LANES);
        }
    }
}

typedef struct {
    const float *queries, *blocks;
    size_t count;
    int k;
    int32_t* nearest;
} job;

static bool search_queries(void* context, size_t begin, size_t end, int worker) {
    (void)worker;
    const job work = *(const job*)context;
    const size_t k = (size_t)work.k;
    for (size_t first = begin; first < end; first += GROUP) {
        const float* group[GROUP];
        shortlist lists[GROUP];
        for (size_t q = 0; q < GROUP; ++q) {
            group[q] = work.queries + GK_FPFH_BINS * (first + q < end ? first + q : first);
            for (size_t i = 0; i < k; ++i) {
                lists[q].distance2[i] = INFINITY;
                lists[q].number[i] = -1;
            }
        }
        search_group(group, work.blocks, work.count, work.k, lists);
        for (size_t q = 0; q < GROUP && first + q < end; ++q) {
            memcpy(work.nearest + (first + q) * k, lists[q].number, k * sizeof *work.nearest);
        }
    }
    return true;
}

bool GRB_FORM(gk_nearest_descriptors)(const float* queries, size_t query_count, const float* descriptors, size_t count,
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
    job work = {queries, blocks, count, k, nearest};
    grb_parallel_for(query_count, threads, 8 * GROUP, search_queries, &work);
    free(blocks);
    return true;
}
