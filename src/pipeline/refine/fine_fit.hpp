// The last refinement, on the scans' own points, and how firmly they hold the pose.
#pragma once

#include "pipeline/refine/fit.hpp"
#include "pipeline/scan/pair.hpp"

namespace gravreg {

struct FineFit {
    Pose pose;
    Fit fit;  ///< in the fixed scan's local frame
};

/// The pose must already be right to about a voxel.
FineFit fit_finely(const Pair& pair, const Pose& start);
/// The fit of a pose as it is.
Fit measure_fit(const Pair& pair, const Pose& pose);

}  // namespace gravreg
