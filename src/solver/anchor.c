#include "solver/anchor.h"

#include <math.h>

enum {
    kFewArcs = 40, /* up to here, comparing all pairs of arcs is quicker than a histogram */
    kMostPairedArcs = 256,
    kMostBins = 4096,
    kEdgeShare = 64, /* noise moves about one in this many inliers across the threshold */
    kAnchorWork = 200,
    kArcWork = 24
};

bool grs_anchor_scratch_init(grs_anchor_scratch* scratch, uint32_t widest_window, grs_arena* arena) {
    scratch->arcs.row = grs_allocate(arena, widest_window, sizeof(uint32_t));
    scratch->arcs.start = grs_allocate(arena, widest_window, sizeof(float));
    scratch->arcs.length = grs_allocate(arena, widest_window, sizeof(float));
    scratch->cluster = grs_allocate(arena, widest_window, sizeof(uint32_t));
    scratch->bins = grs_allocate(arena, kMostBins + 1, sizeof(int32_t));
    return scratch->arcs.row && scratch->arcs.start && scratch->arcs.length && scratch->cluster && scratch->bins;
}

void grs_window_ends(const grs_table* table, uint32_t* ends) {
    const double height = 2 + 2 * table->frame->slack;
    uint32_t end = 0;
    for (uint32_t row = 0; row < table->count; ++row) {
        const double rise = table->rise[row];
        const double top = rise + height + GRS_FLOAT_ERROR * (fabs(rise) + height);
        if (end <= row) end = row + 1;
        while (end < table->count && (table->rise[end] <= top || table->rise[end] == rise)) ++end;
        ends[row] = end;
    }
}

/* The bins that an arc touches: from `first` up to `end`, which is not above `first` when the arc wraps. */
typedef struct bin_span {
    uint32_t first, end;
} bin_span;

static inline bin_span span_of(float start, float length, uint32_t bins) {
    const uint32_t first = (uint32_t)(start * (float)bins), last = (uint32_t)((start + length) * (float)bins);
    if (last - first + 1 >= bins) return (bin_span){0, bins};
    return (bin_span){first & (bins - 1), (last & (bins - 1)) + 1};
}

/* Counts the arcs that touch each bin, which bounds the overlap there, and drops the arcs that touch no bin with at
 * least `needed`. Returns the highest count, and the middle of its bin. */
static uint32_t drop_shallow_arcs(const grs_anchor_scratch* scratch, uint32_t* count, uint32_t needed, float* yaw) {
    const grs_arcs arcs = scratch->arcs;
    const uint32_t total = *count;
    int32_t* tally = scratch->bins;
    uint32_t bins = 64;
    while (bins < kMostBins && bins < 2 * total) bins *= 2;
    memset(tally, 0, (bins + 1) * sizeof *tally);
    int32_t depth = 0;
    for (uint32_t i = 0; i < total; ++i) {
        const bin_span span = span_of(arcs.start[i], arcs.length[i], bins);
        ++tally[span.first];
        --tally[span.end];
        depth += span.end <= span.first;
    }
    /* From here on, tally[b] is the number of deep bins before b. */
    int32_t deepest = 0, deep_bins = 0;
    uint32_t peak = 0;
    for (uint32_t bin = 0; bin < bins; ++bin) {
        depth += tally[bin];
        tally[bin] = deep_bins;
        deep_bins += depth >= (int32_t)needed;
        peak = depth > deepest ? bin : peak;
        deepest = depth > deepest ? depth : deepest;
    }
    tally[bins] = deep_bins;

    uint32_t kept = 0;
    for (uint32_t i = 0; i < total && deep_bins > 0; ++i) {
        const bin_span span = span_of(arcs.start[i], arcs.length[i], bins);
        arcs.row[kept] = arcs.row[i];
        arcs.start[kept] = arcs.start[i];
        arcs.length[kept] = arcs.length[i];
        kept += tally[span.end] - tally[span.first] + (span.end <= span.first ? deep_bins : 0) > 0;
    }
    *count = kept;
    *yaw = ((float)peak + 0.5f) / (float)bins;
    return (uint32_t)deepest;
}

/* A yaw, and an interval about it, that the deepest arcs touch. */
typedef struct yaw_peak {
    uint32_t depth; /* no overlap of `needed` or more arcs is deeper */
    float yaw, margin;
} yaw_peak;

static yaw_peak find_peak(const grs_kernels* kernels, const grs_anchor_scratch* scratch, uint32_t* count,
                          uint32_t needed, uint64_t* work) {
    yaw_peak peak = {0, 0, 0};
    if (*count > kFewArcs) peak.depth = drop_shallow_arcs(scratch, count, needed, &peak.yaw);
    if (*count > kMostPairedArcs) {
        peak.margin = 0.5f / kMostBins;
    } else {
        peak.depth = kernels->deepest_overlap(scratch->arcs, *count, &peak.yaw);
        *work += *count * *count / 4;
    }
    return peak;
}

/* Lists the anchor and the rows whose arcs reach the peak, and takes those arcs out, except for the wide ones that may
 * reach another peak too. */
static uint32_t take_cluster(const grs_anchor_scratch* scratch, uint32_t* count, uint32_t anchor, yaw_peak peak) {
    const grs_arcs arcs = scratch->arcs;
    const float yaw = peak.yaw + peak.margin;
    uint32_t size = 0, kept = 0;
    scratch->cluster[size++] = anchor;
    for (uint32_t i = 0; i < *count; ++i) {
        const uint32_t row = arcs.row[i];
        const float start = arcs.start[i], length = arcs.length[i];
        const bool holds = grs_arc_holds(start, length + 2 * peak.margin, yaw);
        scratch->cluster[size] = row;
        size += holds;
        arcs.row[kept] = row;
        arcs.start[kept] = start;
        arcs.length[kept] = length;
        kept += !holds | (length > 0.25f);
    }
    *count = kept < *count ? kept : 0;
    return size;
}

/* The window hides inliers below the anchor, so a pose that falls a little short of the bar may yet beat it. */
static bool within_reach(uint32_t inliers, uint32_t bar) {
    return inliers >= 2 && inliers + inliers / 8 >= bar;
}

bool grs_worth_polishing(const grs_pose_list* list, const grs_candidate* found) {
    if (!found->fixes_yaw && found->inliers <= list->most_with_free_yaw) return false;
    return within_reach(found->inliers, grs_pose_list_bar(list)) && !grs_pose_list_covers(list, found);
}

/* A distinct pose shares few inliers with the best, and gets those back in its polish. */
static uint32_t drop_inliers(const grs_table* table, const grs_pose* pose, uint32_t* rows, uint32_t count) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; ++i) {
        const uint32_t row = rows[i];
        rows[kept] = row;
        kept += !(grs_squared_residual(pose, grs_table_row(table, row)) <= 1);
    }
    return kept;
}

void grs_search_anchor(const grs_table* table, const grs_kernels* kernels, const grs_pose_list* list, uint32_t anchor,
                       uint32_t window_end, const grs_anchor_scratch* scratch, grs_anchor_result* result) {
    /* With the anchor itself, this many other rows beat the bar. */
    const uint32_t bar = grs_pose_list_bar(list);
    const float size =
        fabsf(table->px[anchor]) + fabsf(table->py[anchor]) + fabsf(table->qx[anchor]) + fabsf(table->qy[anchor]);
    const float reach = (float)(2 + 2 * table->frame->slack) + GRS_FLOAT_ERROR * size;
    result->bound = result->pose_count = 0;
    result->work = kAnchorWork;

    /* An anchor on the best pose may be able to gain a few matches at the edge of the threshold. When that is all, the
     * gain goes into the bound, and is not searched for: the pose would be the same, and the cost quadratic. */
    const grs_candidate* best = list->count > 0 ? &list->poses[0] : NULL;
    const bool on_best = best && grs_squared_residual(&best->pose, grs_table_row(table, anchor)) <= 4;
    const uint32_t same_pose = on_best ? best->inliers + best->inliers / kEdgeShare : 0;
    if (list->capacity == 1 && window_end - anchor <= same_pose) {
        result->bound = window_end - anchor;
        return;
    }

    result->work += window_end - anchor;
    uint32_t count = kernels->similar_distances(table, anchor, window_end, reach, scratch->arcs.row);
    if (count < bar) return;
    if (on_best && count < same_pose) {
        result->bound = count + 1;
        result->work += (uint64_t)GRS_FIT_WORK * count / 2;
        count = drop_inliers(table, &best->pose, scratch->arcs.row, count);
        if (count < bar) return;
    }
    result->work += (uint64_t)kArcWork * count;
    count = kernels->yaw_arcs(table, anchor, reach, scratch->arcs, count);

    for (int peaks = 0; peaks < GRS_MOST_PEAKS && count >= bar; ++peaks) {
        const yaw_peak peak = find_peak(kernels, scratch, &count, bar, &result->work);
        if (peak.depth < bar) return;
        if (result->bound == 0) result->bound = peak.depth + 1;

        const uint32_t members = take_cluster(scratch, &count, anchor, peak);
        grs_candidate* found = &result->poses[result->pose_count];
        found->inliers = 0;
        result->work += grs_refine(table, scratch->cluster, members, grs_fit(table, scratch->cluster, members), found);
        if (!within_reach(found->inliers, bar)) continue;
        grs_describe(table, scratch->cluster, members, found);
        result->pose_count += grs_worth_polishing(list, found);
    }
}
