#include "solver/pose_list.h"

bool grs_pose_list_init(grs_pose_list* list, size_t wanted, double distinct_distance, grs_arena* arena) {
    /* A new pose may replace several. The spare places hold what then moves up, which would have been pruned. */
    const size_t capacity = wanted > 1 ? wanted + wanted / 8 + 2 : 1;
    *list = (grs_pose_list){.capacity = capacity, .squared_distance = distinct_distance * distinct_distance};
    list->poses = grs_allocate(arena, capacity, sizeof *list->poses);
    return list->poses != NULL;
}

uint32_t grs_pose_list_bar(const grs_pose_list* list) {
    const uint32_t bar = list->count == list->capacity ? list->poses[list->count - 1].inliers : 1;
    /* When only the best pose is wanted, one with fewer inliers than a vertical line is no answer. */
    return list->capacity == 1 && list->most_with_free_yaw > bar + 1 ? list->most_with_free_yaw - 1 : bar;
}

bool grs_pose_list_covers(const grs_pose_list* list, const grs_candidate* candidate) {
    for (size_t i = 0; i < list->count && list->poses[i].inliers >= candidate->inliers; ++i) {
        if (grs_squared_shift(candidate, &list->poses[i].pose) <= list->squared_distance) return true;
    }
    return false;
}

void grs_pose_list_offer(grs_pose_list* list, const grs_candidate* candidate) {
    if (candidate->inliers <= grs_pose_list_bar(list)) return;
    if (!candidate->fixes_yaw) {
        if (candidate->inliers > list->most_with_free_yaw) list->most_with_free_yaw = candidate->inliers;
        return;
    }
    if (grs_pose_list_covers(list, candidate)) return;

    size_t place = 0;
    while (place < list->count && list->poses[place].inliers >= candidate->inliers) ++place;
    size_t kept = place;
    for (size_t i = place; i < list->count; ++i) {
        if (grs_squared_shift(&list->poses[i], &candidate->pose) > list->squared_distance) {
            list->poses[kept++] = list->poses[i];
        }
    }
    list->count = kept < list->capacity ? kept + 1 : kept;
    for (size_t i = list->count - 1; i > place; --i) list->poses[i] = list->poses[i - 1];
    list->poses[place] = *candidate;
}
