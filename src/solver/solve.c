/* The public functions: checks of the arguments, the order of the steps, and the way back to the caller's frame. */
#include <math.h>

#include "base/dispatch.h"
#include "solver/full_search.h"
#include "solver/stages.h"

/* The first release's structs ended with these fields. Later ones must accept these sizes. */
#define FIRST_OPTIONS_SIZE (offsetof(gravreg_options, reserved) + sizeof(int))
#define FIRST_RESULT_SIZE (offsetof(gravreg_result, used_simd) + sizeof(int))

static const double kSmallestThreshold = 1e-50, kLargestThreshold = 1e100;
static const double kDefaultDistinctThresholds = 4;
static const uint64_t kBaseBudget = 1000000000, kBudgetAMatch = 100;
/* A pool holds about what a full search needs. Fewer matches would leave most of a huge page unused. */
static const size_t kPoolBytesAMatch = 80, kFewestPooledMatches = 1 << 16, kMostPooledMatches = 1 << 20;
static const gravreg_pose kNoPose = {{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, 0};

/* A caller built against another release has a struct of another size. What `from` lacks becomes zero. */
static void copy_common(void* to, size_t size, const void* from, size_t from_size) {
    if (!to) return;
    memset(to, 0, size);
    memcpy(to, from, size < from_size ? size : from_size);
}

void gravreg_options_init(gravreg_options* options, size_t struct_size) {
    const gravreg_options defaults = {
        .struct_size = struct_size, .source_gravity = {0, 0, -1}, .target_gravity = {0, 0, -1}};
    copy_common(options, struct_size, &defaults, sizeof defaults);
}

void gravreg_result_init(gravreg_result* result, size_t struct_size) {
    const gravreg_result defaults = {.struct_size = struct_size, .best = kNoPose};
    copy_common(result, struct_size, &defaults, sizeof defaults);
}

const char* gravreg_status_text(gravreg_status status) {
    switch (status) {
        case GRAVREG_OK:
            return "solved";
        case GRAVREG_BAD_ARGUMENT:
            return "an argument is missing or out of range";
        case GRAVREG_NOT_FINITE:
            return "a coordinate is not a finite number";
        case GRAVREG_TOO_FEW_MATCHES:
            return "fewer than two matches cannot fix a pose";
        case GRAVREG_DEGENERATE:
            return "the matches lie on one vertical line, which leaves the yaw free";
        case GRAVREG_NO_CONSENSUS:
            return "no pose was found that two matches agree on";
        case GRAVREG_NO_MEMORY:
            return "out of memory";
        case GRAVREG_TOO_LARGE:
            return "too many points, or a coordinate beyond 1e100";
        case GRAVREG_CANCELLED:
            return "cancelled";
        case GRAVREG_FILE_ERROR:
            return "a file cannot be read or written";
        case GRAVREG_OTHER_ERROR:
            return "an unexpected error";
    }
    return "unknown status";
}

static bool valid_points(const gravreg_points* points) {
    if (!points || (points->scalar != GRAVREG_FLOAT && points->scalar != GRAVREG_DOUBLE)) return false;
    const size_t packed = 3 * (points->scalar == GRAVREG_DOUBLE ? sizeof(double) : sizeof(float));
    return (points->xyz || points->count == 0) && (points->stride_bytes == 0 || points->stride_bytes >= packed);
}

static bool valid_direction(const double v[3]) {
    return isfinite(v[0]) && isfinite(v[1]) && isfinite(v[2]) && (v[0] != 0 || v[1] != 0 || v[2] != 0);
}

static bool valid_options(const gravreg_options* options) {
    return options && options->struct_size >= FIRST_OPTIONS_SIZE && options->threshold >= kSmallestThreshold &&
           options->threshold <= kLargestThreshold && valid_direction(options->source_gravity) &&
           valid_direction(options->target_gravity) && options->distinct_distance >= 0 && options->threads >= 0 &&
           (options->search == GRAVREG_SEARCH_FULL || options->search == GRAVREG_SEARCH_SINGLE);
}

static gravreg_status check_counts(size_t sources, size_t targets, bool all_pairs) {
    if (!all_pairs && sources != targets) return GRAVREG_BAD_ARGUMENT;
    if (sources < 2 || targets < 2) return GRAVREG_TOO_FEW_MATCHES;
    const size_t most = all_pairs ? GRAVREG_MAX_UNMATCHED_PAIRS / targets : GRAVREG_MAX_MATCHES;
    return sources > most ? GRAVREG_TOO_LARGE : GRAVREG_OK;
}

/* Counts the listed poses again in the caller's frame, where rounding may change a count and so the order. */
static gravreg_status report_poses(const grs_table* table, const grs_pose_list* list, grs_arena* arena,
                                   gravreg_result* result) {
    gravreg_pose* poses = grs_allocate(arena, list->count, sizeof *poses);
    uint8_t* seen = grs_allocate(arena, table->frame->all_pairs ? table->frame->source.count : 0, 1);
    if (!poses || !seen) return GRAVREG_NO_MEMORY;
    size_t count = 0;
    for (size_t i = 0; i < list->count && count <= result->runner_up_capacity; ++i) {
        gravreg_pose pose;
        grs_frame_matrix(table->frame, &list->poses[i].pose, pose.T_target_source);
        pose.inliers = grs_table_recount(table, &list->poses[i].pose, pose.T_target_source, seen);
        if (pose.inliers < 2) continue;
        size_t place = count++;
        for (; place > 0 && poses[place - 1].inliers < pose.inliers; --place) poses[place] = poses[place - 1];
        poses[place] = pose;
    }
    const bool free_yaw = list->most_with_free_yaw > (count > 0 ? poses[0].inliers : 0);
    if (count == 0) return free_yaw ? GRAVREG_DEGENERATE : GRAVREG_NO_CONSENSUS;

    if (result->upper_bound < poses[0].inliers) result->upper_bound = poses[0].inliers;
    if (!free_yaw) result->best = poses[0];
    for (size_t i = free_yaw ? 0 : 1; i < count && result->runner_up_count < result->runner_up_capacity; ++i) {
        result->runners_up[result->runner_up_count++] = poses[i];
    }
    return free_yaw ? GRAVREG_DEGENERATE : GRAVREG_OK;
}

static gravreg_status search(const gravreg_points* source, const gravreg_points* target, const gravreg_options* options,
                             bool all_pairs, grs_arena* arena, gravreg_result* result) {
    float* rises = grs_allocate(arena, all_pairs ? source->count * target->count : source->count, sizeof *rises);
    if (!rises) return GRAVREG_NO_MEMORY;
    grs_frame frame;
    const gravreg_status status = grs_frame_init(&frame, source, target, options, all_pairs, rises);
    if (status != GRAVREG_OK) return status;

    const grs_kernels* kernels = GRB_CHOOSE_FORM(grs_kernels, options->portable != 0);
    const bool full = options->search == GRAVREG_SEARCH_FULL;
    const double distinct =
        options->distinct_distance > 0 ? options->distinct_distance / options->threshold : kDefaultDistinctThresholds;
    result->used_simd = kernels != &grs_kernels_portable;

    grs_table table;
    grs_pose_list list;
    grs_candidate first;
    if (!grs_pose_list_init(&list, full ? result->runner_up_capacity + 1 : 1, distinct, arena) ||
        !grs_single_pass(&frame, rises, kernels, full, arena, &table, &first)) {
        return GRAVREG_NO_MEMORY;
    }
    grs_pose_list_offer(&list, &first);

    if (full) {
        const uint64_t budget = options->work_budget ? options->work_budget : kBaseBudget + kBudgetAMatch * table.count;
        grs_search_outcome outcome;
        if (!grs_full_search(&table, kernels, budget, frame.threads, &list, arena, &outcome)) return GRAVREG_NO_MEMORY;
        if (outcome.cancelled) return GRAVREG_CANCELLED;
        if (outcome.upper_bound < result->upper_bound) result->upper_bound = outcome.upper_bound;
        result->work = outcome.work;
        result->budget_cut = outcome.budget_cut;
    }
    return report_poses(&table, &list, arena, result);
}

static gravreg_status solve(const gravreg_points* source, const gravreg_points* target, const gravreg_options* options,
                            bool all_pairs, gravreg_result* result) {
    if (!result || result->struct_size < FIRST_RESULT_SIZE) return GRAVREG_BAD_ARGUMENT;
    result->best = kNoPose;
    result->runner_up_count = result->upper_bound = result->work = 0;
    result->budget_cut = result->used_simd = 0;
    const size_t most_runners_up = result->runners_up ? SIZE_MAX / sizeof(gravreg_pose) : 0;
    if (!valid_points(source) || !valid_points(target) || !valid_options(options) ||
        result->runner_up_capacity > most_runners_up) {
        return GRAVREG_BAD_ARGUMENT;
    }
    result->upper_bound = source->count;

    gravreg_status status = check_counts(source->count, target->count, all_pairs);
    if (status != GRAVREG_OK) return status;

    const size_t matches = all_pairs ? source->count * target->count : source->count;
    const size_t pooled = matches < kMostPooledMatches ? matches : kMostPooledMatches;
    const grs_arena empty = {.pool_size = matches < kFewestPooledMatches ? 0 : kPoolBytesAMatch * pooled};
    grs_arena arena = empty;
    gravreg_options known;
    copy_common(&known, sizeof known, options, options->struct_size);
    status = search(source, target, &known, all_pairs, &arena, result);
    grs_release(&arena, empty);
    return status;
}

gravreg_status gravreg_solve(const gravreg_points* source, const gravreg_points* target, const gravreg_options* options,
                             gravreg_result* result) {
    return solve(source, target, options, false, result);
}

gravreg_status gravreg_solve_unmatched(const gravreg_points* source, const gravreg_points* target,
                                       const gravreg_options* options, gravreg_result* result) {
    return solve(source, target, options, true, result);
}
