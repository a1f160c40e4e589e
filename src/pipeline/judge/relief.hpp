// A tunnel is the same all along, but for the few things that stand out from its lining. Only they hold a slide.
#pragma once

#include "pipeline/scan/pair.hpp"

namespace gravreg {

/// The one direction along which nearly all surfaces run. Open ground has no such one.
std::optional<Eigen::Vector3f> tunnel_axis(const std::vector<Sample>& samples);

const TunnelRelief& relief_of(const ScanModel& scan);

inline bool both_have_relief(const Pair& pair) {
    return !relief_of(pair.moving).points.empty() && !relief_of(pair.fixed).points.empty();
}

}  // namespace gravreg
