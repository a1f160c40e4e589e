// The paper's baseline: RANSAC for yaw and translation, with z up.
#pragma once

#include "problems.hpp"

namespace gravreg::bench {

/// Fits pairs of matches until it is 99 % sure to have drawn two inliers, or 10^7 times; then fits the best one's
/// inliers.
Matrix ransac(const Problem& problem, std::uint64_t seed);

}  // namespace gravreg::bench
