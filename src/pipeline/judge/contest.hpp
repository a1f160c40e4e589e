// What tells two close poses apart: the few things that land under one, and are seen through under the other.
// Something that moved between the scans lands under no pose, so it takes no side.
#pragma once

#include "pipeline/scan/pair.hpp"

namespace gravreg {

/// The points of both scans that a pose puts in free space. They are far denser than the samples.
struct Conflicts {
    Points of_moving;
    Points of_fixed;
};

Conflicts find_conflicts(const Pair& pair, const Pose& pose);
/// Those of the moving scan alone.
Points moving_seen_through(const Pair& pair, const Pose& pose);

/// Whether a dense point, moved to `place`, lies on that scan.
bool lands_on(const ScanModel& onto, const Eigen::Vector3f& place, float voxel);

/// How many separate things among another pose's conflicts land under `pose`.
double count_resolved(const Pair& pair, const Conflicts& conflicts, const Pose& pose);

/// Where both scans slide on themselves, the log odds that a pose gains on one that lays only lining on lining. They
/// rise ever more slowly with the things that land, as some of those repeat.
double holding_odds(const Pair& pair, const Pose& pose);

/// There, the things of the relief that are seen through, which are mostly too small for the samples. They count by
/// their share of those that land or are seen through: where most land, a few have only moved. Beside a crowd
/// they count as little as its figures do.
double relief_conflicts(const Pair& pair, const Pose& pose);

/// The log odds that these counts add for the first pose. Where things speak for both, neither is believed much.
double contest_odds(double for_first, double for_second);

}  // namespace gravreg
