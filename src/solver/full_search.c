/* Anchors are searched in rounds. Within a round the list of poses stands still, and what the round found joins it in
 * a fixed order, so neither the result nor the work counted depends on the threads. */
#include "solver/full_search.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/parallel.h"

enum {
    kRunLength = 8,            /* neighbouring anchors share their window, and so the cache */
    kMostRuns = 512,           /* in a round */
    kFirstRoundWork = 1 << 15, /* early rounds are short, to raise the bar before much is fitted */
    kThreadWork = 1 << 23,     /* less is done before another thread gets a core on a busy machine */
    kRoundShare = 16           /* a round aims at no more than one part in this many of the budget */
};

typedef struct finding {
    grs_candidate candidate;
    uint32_t anchor, peak;
} finding;

typedef struct search {
    const grs_table* table;
    const grs_kernels* kernels;
    grs_pose_list* list;
    grs_polisher polisher;
    uint32_t* window_end;
    grs_anchor_scratch* scratch;
    int workers;

    uint32_t run_count, run_stride, runs_done;
    uint32_t round[kMostRuns];
    uint32_t round_size;
    uint64_t run_work[kMostRuns];
    uint32_t run_bound[kMostRuns];
    finding* findings;
    _Atomic uint32_t finding_count;

    uint64_t budget;
    grs_search_outcome outcome;
} search;

static uint32_t greater(uint32_t a, uint32_t b) {
    return a > b ? a : b;
}

/* Steps of the golden ratio visit all heights evenly from the start, so a search that is cut short has most likely met
 * an inlier of any pose that has many. The stride shares no factor with the count, so each run comes up once. */
static uint32_t golden_stride(uint32_t count) {
    for (uint32_t stride = (uint32_t)(0.6180339887 * count) + 1;; ++stride) {
        uint32_t a = stride, b = count;
        while (b != 0) {
            const uint32_t rest = a % b;
            a = b;
            b = rest;
        }
        if (a == 1) return stride;
    }
}

static grs_range run_at(const search* s, uint32_t step) {
    const uint32_t begin = (uint32_t)((uint64_t)step * s->run_stride % s->run_count) * kRunLength;
    return (grs_range){begin, begin + kRunLength < s->table->count ? begin + kRunLength : s->table->count};
}

/* A window's size, with its anchor, is the first bound. */
static uint32_t window_size(const search* s, uint32_t anchor) {
    return s->window_end[anchor] - anchor;
}

/* Takes runs until their windows hold `rows` rows. Returns how many they hold. */
static uint64_t plan_round(search* s, uint64_t rows) {
    const uint32_t bar = grs_pose_list_bar(s->list);
    uint64_t planned = 0;
    s->round_size = 0;
    for (; s->runs_done < s->run_count && s->round_size < kMostRuns && planned < rows; ++s->runs_done) {
        const grs_range run = run_at(s, s->runs_done);
        const uint64_t before = planned;
        for (uint32_t anchor = run.begin; anchor < run.end; ++anchor) {
            if (window_size(s, anchor) > bar) planned += window_size(s, anchor);
        }
        if (planned > before) s->round[s->round_size++] = s->runs_done;
    }
    return planned;
}

static bool search_runs(void* context, size_t begin, size_t end, int worker) {
    search* s = context;
    const uint32_t bar = grs_pose_list_bar(s->list);
    for (size_t i = begin; i < end; ++i) {
        const grs_range run = run_at(s, s->round[i]);
        uint64_t work = 0;
        uint32_t bound = 0;
        for (uint32_t anchor = run.begin; anchor < run.end; ++anchor) {
            if (window_size(s, anchor) <= bar) continue;
            grs_anchor_result result;
            grs_search_anchor(s->table, s->kernels, s->list, anchor, s->window_end[anchor], &s->scratch[worker],
                              &result);
            work += result.work;
            bound = greater(bound, result.bound);
            for (uint32_t peak = 0; peak < result.pose_count; ++peak) {
                s->findings[atomic_fetch_add(&s->finding_count, 1)] = (finding){result.poses[peak], anchor, peak};
            }
        }
        s->run_work[i] = work;
        s->run_bound[i] = bound;
    }
    return true;
}

static void search_round(search* s, int threads) {
    s->finding_count = 0;
    grb_parallel_for(s->round_size, threads, 1, search_runs, s);
    for (uint32_t i = 0; i < s->round_size; ++i) {
        s->outcome.work += s->run_work[i];
        s->outcome.upper_bound = greater(s->outcome.upper_bound, s->run_bound[i]);
    }
}

static int strongest_first(const void* left, const void* right) {
    const finding *a = left, *b = right;
    if (a->candidate.inliers != b->candidate.inliers) return a->candidate.inliers > b->candidate.inliers ? -1 : 1;
    if (a->anchor != b->anchor) return a->anchor < b->anchor ? -1 : 1;
    return (a->peak > b->peak) - (a->peak < b->peak);
}

static void merge_findings(search* s) {
    qsort(s->findings, s->finding_count, sizeof *s->findings, strongest_first);
    for (uint32_t i = 0; i < s->finding_count; ++i) {
        grs_candidate candidate = s->findings[i].candidate;
        if (!grs_worth_polishing(s->list, &candidate)) continue;
        if (i > 0 && s->outcome.work >= s->budget) {
            s->outcome.budget_cut = true;
            return;
        }
        const grs_pose start = candidate.pose;
        /* A window's count takes a source point once for each partner. */
        if (s->table->frame->all_pairs) candidate.inliers = 0;
        s->outcome.work += grs_polish(&s->polisher, &start, &candidate);
        grs_pose_list_offer(s->list, &candidate);
    }
}

static void run_rounds(search* s) {
    const grs_frame* frame = s->table->frame;
    const uint64_t longest = s->budget / kRoundShare + 1;
    uint64_t aim = kFirstRoundWork;
    double work_a_row = 4;
    while (s->runs_done < s->run_count && s->outcome.work < s->budget) {
        s->outcome.cancelled = frame->progress && frame->progress(frame->progress_context, NULL) != 0;
        if (s->outcome.cancelled) return;
        if (aim > longest) aim = longest;
        const uint64_t rows = plan_round(s, (uint64_t)((double)aim / work_a_row) + 1);
        if (rows == 0) break;
        const double shares = (double)rows * work_a_row / kThreadWork;
        const uint64_t before = s->outcome.work;
        search_round(s, shares < s->workers - 1 ? (int)shares + 1 : s->workers);
        work_a_row = 1 + (double)(s->outcome.work - before) / (double)rows;
        merge_findings(s);
        aim *= 2;
    }
}

/* The anchors that were never reached are bounded by their windows. */
static void bound_the_rest(search* s) {
    const uint32_t bar = grs_pose_list_bar(s->list);
    for (uint32_t step = s->runs_done; step < s->run_count; ++step) {
        const grs_range run = run_at(s, step);
        for (uint32_t anchor = run.begin; anchor < run.end; ++anchor) {
            s->outcome.budget_cut |= window_size(s, anchor) > bar;
            s->outcome.upper_bound = greater(s->outcome.upper_bound, window_size(s, anchor));
        }
    }
    /* Whatever was pruned had no more than the bar of its time, and no bar is above the best count. */
    const uint32_t best = greater(s->list->count > 0 ? s->list->poses[0].inliers : 1, s->list->most_with_free_yaw);
    s->outcome.upper_bound = greater(s->outcome.upper_bound, best);
}

static bool allocate_workers(search* s, int threads, grs_arena* arena) {
    uint32_t widest = 1;
    for (uint32_t anchor = 0; anchor < s->table->count; ++anchor) widest = greater(widest, window_size(s, anchor));
    /* Where one window holds most of the matches, fewer threads keep the memory for each match bounded. */
    const uint64_t affordable = (3 * (uint64_t)s->table->count + (1 << 20)) / widest;
    s->workers = affordable < (uint64_t)threads ? (int)affordable : threads;
    s->scratch = grs_allocate(arena, (size_t)s->workers, sizeof *s->scratch);
    if (!s->scratch) return false;
    for (int worker = 0; worker < s->workers; ++worker) {
        if (!grs_anchor_scratch_init(&s->scratch[worker], widest, arena)) return false;
    }
    return true;
}

bool grs_full_search(const grs_table* table, const grs_kernels* kernels, uint64_t budget, int threads,
                     grs_pose_list* list, grs_arena* arena, grs_search_outcome* outcome) {
    search s = {.table = table, .kernels = kernels, .list = list, .budget = budget};
    s.run_count = (table->count + kRunLength - 1) / kRunLength;
    s.run_stride = golden_stride(s.run_count);
    const size_t most_anchors = (size_t)kRunLength * (s.run_count < kMostRuns ? s.run_count : kMostRuns);
    s.findings = grs_allocate(arena, most_anchors * GRS_MOST_PEAKS, sizeof *s.findings);
    s.window_end = grs_allocate(arena, table->count, sizeof *s.window_end);
    if (!s.findings || !s.window_end || !grs_polisher_init(&s.polisher, table, kernels, arena)) return false;
    grs_window_ends(table, s.window_end);
    if (!allocate_workers(&s, threads < kMostRuns ? threads : kMostRuns, arena)) return false;

    run_rounds(&s);
    bound_the_rest(&s);
    *outcome = s.outcome;
    return true;
}
