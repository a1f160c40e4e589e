// Aligns two scans, and says whether the pose can be trusted.
#pragma once

#include "pipeline/alignment.hpp"

namespace gravreg {

/// Swapping the scans gives the same verdict and the inverse pose, except with the paper's method.
Alignment align_scans(const Scan& source, const Scan& target, const Settings& settings, Timings& timings,
                      const AlignTask& task);

/// With `initial`, that pose is refined and judged, comes first among the candidates, and must beat what the search
/// finds.
inline Alignment align_scans(const Scan& source, const Scan& target, const Settings& settings, Timings& timings,
                             const std::optional<Pose>& initial = std::nullopt) {
    return align_scans(source, target, settings, timings, AlignTask{initial});
}

}  // namespace gravreg
