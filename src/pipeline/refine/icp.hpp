// Point-to-plane ICP between samples and voxel centroids: quick, and good to a fraction of a voxel.
#pragma once

#include "pipeline/refine/plane_equations.hpp"
#include "pipeline/scan/pair.hpp"

namespace gravreg {

struct IcpEffort {
    std::size_t contacts;  ///< wanted from each scan
    int steps;             ///< at each reach
};

constexpr IcpEffort kCheapIcp{100, 3};
constexpr IcpEffort kFullIcp{500, 8};

/// `reach` is how far from their partners the points may be at first. It is halved until it is `final_reach`.
Pose run_icp(const Pair& pair, const Pose& start, float reach, float final_reach, const IcpEffort& effort);

struct Shifted {
    Pose pose;
    Eigen::Vector3d along;  ///< the level shift that the overlap resists least, in the fixed frame
};

/// Closes the gaps by shifts alone, and by none along that. None without overlap.
std::optional<Shifted> shift_across(const Pair& pair, const Pose& start, float reach);

/// The motion that the overlap resists least, in the fixed frame.
struct SoftMotion {
    Mode mode;  ///< scaled to move the overlap by 1, as a root mean square
    Eigen::Vector3d centre;
};

/// None without overlap.
std::optional<SoftMotion> softest_motion(const Pair& pair, const Pose& pose);

}  // namespace gravreg
