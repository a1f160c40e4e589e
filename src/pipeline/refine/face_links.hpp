// Links on the few small faces that resist a loose motion, such as the ends of the cabinets in a tunnel. The samples
// are too far apart to meet more than one or two of them.
#pragma once

#include "pipeline/refine/patch_link.hpp"
#include "pipeline/refine/plane_equations.hpp"

namespace gravreg {

/// A surface faces a motion if its normal is this near to it.
constexpr double kFacingCosine = 0.7;

/// `motion` is about `centre`, in the fixed frame. Each link starts from a point of the scan that is further away.
std::vector<PatchLink> find_face_links(const Pair& pair, const Pose& pose, const Vector6d& motion,
                                       const Eigen::Vector3d& centre);

}  // namespace gravreg
