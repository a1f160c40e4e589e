// The points on which close poses are told apart. They are far denser than the samples.
#pragma once

#include "pipeline/scan/scan_model.hpp"

namespace gravreg {

inline const Level& dense_level(const ScanModel& scan, float voxel) {
    constexpr std::size_t kMostTested = 150000;  // bounds the work
    return scan.pyramid().at(std::max(voxel, scan.pyramid().with_at_most(kMostTested).voxel));
}

/// Keeps as many, evenly, as a contest needs.
inline void thin_to_most_kept(Points& points) {
    constexpr std::size_t kMostKept = 4000;
    const std::size_t stride = 1 + points.size() / kMostKept;
    for (std::size_t i = 0; i * stride < points.size(); ++i) points[i] = points[i * stride];
    points.resize((points.size() + stride - 1) / stride);
}

}  // namespace gravreg
