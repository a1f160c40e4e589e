// Which way is up, by a scan's own floors and walls.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

/// How far a scan may lean from the gravity that was given, and still be levelled.
constexpr double kMostLeanDeg = 27;

/// The direction near z that the floors are normal to and the walls are parallel to.
Eigen::Vector3d apparent_up(const Surface& surface);

}  // namespace gravreg
