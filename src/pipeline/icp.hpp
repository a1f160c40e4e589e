// Point-to-plane ICP between samples and voxel centroids: quick, and good to a fraction of a voxel.
#pragma once

#include "pipeline/pair.hpp"

namespace gravreg {

struct IcpEffort {
    std::size_t structure;  ///< samples from each scan; half as many flat ones join them
    int steps;              ///< at each reach
};

/// Halves the reach until it is `final_reach`.
Pose run_icp(const Pair& pair, const Guess& guess, float final_reach, const IcpEffort& effort);

}  // namespace gravreg
