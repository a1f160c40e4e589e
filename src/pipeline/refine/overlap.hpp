// How much surface two scans have in common.
#pragma once

#include "pipeline/scan/pair.hpp"

namespace gravreg {

/// The share of the smaller surface that lies near the other one.
double overlap_share(const Pair& pair, const Pose& pose);

}  // namespace gravreg
