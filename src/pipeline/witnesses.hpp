// Counts separate things, where the evidence counts area. In a site that repeats itself most of the area agrees under
// many poses, and one end wall outweighs all the furniture that tells two look-alikes apart.
#pragma once

#include "pipeline/contest.hpp"

namespace gravreg {

struct Witnesses {
    /// Things that land under this pose alone, and conflict under a close rival. What moved between the scans lands
    /// under no pose, so it cannot speak for a wrong one.
    int in_favour = 0;
    int against = 0;  ///< things that conflict under this pose
};

/// For one of the contenders, with the others as its rivals, best first. All must have been weighed on the same
/// samples.
Witnesses count_witnesses(const Pair& pair, const std::vector<Contender>& contenders, std::size_t which);

}  // namespace gravreg
