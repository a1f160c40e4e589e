/* The best distinct poses found so far. */
#pragma once

#include "solver/arena.h"
#include "solver/geometry.h"

typedef struct grs_pose_list {
    grs_candidate* poses; /* most inliers first; each fixes the yaw */
    size_t count, capacity;
    double squared_distance;     /* poses closer than this are one */
    uint32_t most_with_free_yaw; /* the most inliers of a pose that was left out for lying on a vertical line */
} grs_pose_list;

/* False when memory runs out. */
bool grs_pose_list_init(grs_pose_list* list, size_t wanted, double distinct_distance, grs_arena* arena);

/* The count that a pose must beat to be listed. */
uint32_t grs_pose_list_bar(const grs_pose_list* list);

/* Whether a listed pose with at least as many inliers is too close to the candidate. */
bool grs_pose_list_covers(const grs_pose_list* list, const grs_candidate* candidate);

/* Lists the candidate if it is good enough, in place of weaker poses close to it. */
void grs_pose_list_offer(grs_pose_list* list, const grs_candidate* candidate);
