// The last refinement, on the scans' own points, and how firmly they hold the pose.
#pragma once

#include "pipeline/align.hpp"
#include "pipeline/pair.hpp"

namespace gravreg {

struct FineFit {
    Pose pose;
    Fit fit;  ///< in the fixed scan's local frame
};

/// The pose must already be right to about a voxel.
FineFit fit_finely(const Pair& pair, const Pose& start);

}  // namespace gravreg
