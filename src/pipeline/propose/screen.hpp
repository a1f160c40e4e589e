// The cheapest test of a hypothesis: by free space alone, before any refinement.
#pragma once

#include "pipeline/propose/hypothesis.hpp"

namespace gravreg {

struct Screened {
    Hypothesis hypothesis;
    float merit;  ///< by its source's own measure; none with 0 is kept
};

/// Whether both scanners are known, and neither saw anything in the way of the other.
bool scanners_see_each_other(const Pair& pair, const Pose& pose);

/// The best few, once each merit is discounted for what the scans saw through.
std::vector<Hypothesis> screen(const Pair& pair, std::vector<Screened> all, std::size_t kept);

}  // namespace gravreg
