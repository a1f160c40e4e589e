// Links on the few small faces that resist a loose motion, such as the ends of the cabinets in a tunnel. The samples
// are too far apart to meet more than one or two of them.
#pragma once

#include "pipeline/refine/patch_link.hpp"
#include "pipeline/refine/plane_equations.hpp"

namespace gravreg {

/// A surface faces a motion if its normal is this near to it.
constexpr double kFacingCosine = 0.7;

/// How a small turn about the origin, then a shift, moves a point at `arm`.
inline Eigen::Vector3d movement_at(const Eigen::Vector3d& arm, const Vector6d& motion) {
    return motion.head<3>().cross(arm) + motion.tail<3>();
}

/// `motion` is about `centre`, in the fixed frame. Each link starts from a point of the scan that is further away.
std::vector<PatchLink> find_face_links(const Pair& pair, const Pose& pose, const Vector6d& motion,
                                       const Eigen::Vector3d& centre);

}  // namespace gravreg
