/* Matches and poses in the solver's frame: z is up, each cloud is about its own centre, and the unit of length is the
 * inlier threshold. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define GRS_PI 3.14159265358979323846

/* Yaw keeps height, so of the two heights only rise = qz - pz matters. */
typedef struct grs_match {
    double px, py, qx, qy, rise;
} grs_match;

/* q = R p + (x, y, z), where R turns about z by the angle with this cosine and sine. */
typedef struct grs_pose {
    double cos, sin, x, y, z;
} grs_pose;

/* A pose, and what its inliers look like. */
typedef struct grs_candidate {
    grs_pose pose;
    double centre_x, centre_y; /* the centroid of the inliers' source points */
    double spread;             /* their mean squared horizontal distance from it */
    uint32_t inliers;
    bool fixes_yaw; /* they do not all lie on one vertical line */
} grs_candidate;

static inline double grs_squared_residual(const grs_pose* pose, const grs_match* match) {
    const double x = pose->cos * match->px - pose->sin * match->py + pose->x - match->qx;
    const double y = pose->sin * match->px + pose->cos * match->py + pose->y - match->qy;
    const double z = pose->z - match->rise;
    return x * x + y * y + z * z;
}

/* The mean squared distance between where the two poses put the candidate's inliers. */
static inline double grs_squared_shift(const grs_candidate* candidate, const grs_pose* other) {
    const double cos = candidate->pose.cos - other->cos;
    const double sin = candidate->pose.sin - other->sin;
    const double x = cos * candidate->centre_x - sin * candidate->centre_y + candidate->pose.x - other->x;
    const double y = sin * candidate->centre_x + cos * candidate->centre_y + candidate->pose.y - other->y;
    const double z = candidate->pose.z - other->z;
    return x * x + y * y + z * z + (cos * cos + sin * sin) * candidate->spread;
}
