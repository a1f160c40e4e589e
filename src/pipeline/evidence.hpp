// What the scans say for and against a pose.
#pragma once

#include "pipeline/pair.hpp"

namespace gravreg {

enum class Fate : std::uint8_t { kUnseen, kLands, kConflicts };

/// What became of some samples of one scan, moved into the other.
struct Tally {
    double samples = 0;
    double landed = 0;        ///< on the other's surface
    double conflicts = 0;     ///< in space that the other shows to be empty
    std::vector<Fate> fates;  ///< of each sample, in the order of its scan's list
};

struct Evidence {
    Tally structure[2];  ///< of the moving scan, and of the fixed one
    Tally flat[2];

    /// The share of structure that lands, for the scan where that is larger.
    double support() const;
    /// The conflicts, level ones too, as a share of themselves and the structure that lands.
    double conflict() const;
    /// Higher is better; comparable between poses of one pair.
    double score() const;
};

/// Looks at this many samples of structure from each scan, and half as many flat ones. `voxel` sets the tolerances.
Evidence weigh(const Pair& pair, const Pose& pose, float voxel, std::size_t structure, int threads = 1);

/// A pose by lines of sight alone, which reach further than a scan's points form surfaces.
struct Sighting {
    double in_view = 0;   ///< the share of structure that faces the other scanner, for the scan where that is smaller
    double conflict = 0;  ///< what either scanner saw through, as a share of the structure in view
};

/// All zero unless both scanners' positions are known.
Sighting sight_only(const Pair& pair, const Pose& pose);

/// The share of the smaller surface that lies near the other one.
double overlap_share(const Pair& pair, const Pose& pose);

}  // namespace gravreg
