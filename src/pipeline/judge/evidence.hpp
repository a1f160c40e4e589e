// What two scans say for and against a pose.
#pragma once

#include "pipeline/scan/pair.hpp"

namespace gravreg {

/// What one scan says of a sample of the other; the more telling, the later.
enum class Observation : std::uint8_t {
    kUnobserved,   ///< hidden, out of view, or too close to call: it counts nothing
    kNearMiss,     ///< just off a parallel surface: no conflict, but its plane has only crossed that one
    kSeenThrough,  ///< in space that was seen to be empty
    kHit,          ///< on the same surface, seen from the same side
};

/// Of each scan. Past this, the samples add only to planes that already have many.
constexpr std::size_t kAllSamples = 10000;

/// Of the first `count` samples of `from`, or all if there are fewer. `voxel` sets the tolerances.
std::vector<Observation> observe(const View& from, const View& onto, const Pose& onto_from, float voxel,
                                 std::size_t count);

/// Samples of one plane, or of one thing, rise and fall together, so each such group counts about once.
struct Evidence {
    double hits = 0;       ///< planes that land
    double conflicts = 0;  ///< connected things that were seen through
    double support = 0;    ///< the share of samples that hit, for the scan where that is larger
    double mutual = 0;     ///< and for the scan where it is smaller
    /// Sums of n n' over the normals of the samples that hit, and of the near misses, in the fixed frame. So d' M d is
    /// about the number that face a direction d. Only `weigh` sets them.
    Eigen::Matrix3f landed = Eigen::Matrix3f::Zero();
    Eigen::Matrix3f missed = Eigen::Matrix3f::Zero();

    /// The log odds of the pose against "these scans share nothing".
    double score() const;
    /// The same, and more if all of both scans lands. That rules out chance, but a look-alike may land whole too, so
    /// it never counts against a rival.
    double against_chance() const;
    /// How many more samples lie just off than land, of those that face the direction where that is most; 0 if too few
    /// to show that the pose has slipped.
    float excess_of_misses() const;
    /// The conflicts' share of the evidence.
    double conflict() const { return conflicts > 0 ? conflicts / (conflicts + hits) : 0; }
};

/// Rises from 0 to 1 as a group's samples pass `half`. A few scattered ones count for next to nothing.
inline float saturation(float samples, float half) {
    return samples * samples / (samples * samples + half * half);
}

/// A few things like a person may be furniture, which tells twin rooms apart. The more there are, the surer it is that
/// they are a crowd, and the less it says that any of them has gone.
float weight_of_figures(const Surface& surface);

/// The evidence in the observations of one scan's samples.
Evidence sum_up(const Surface& surface, const std::vector<Observation>& observations, float voxel);

/// Only its conflicts. A person, a door or the room behind a mirror is one thing, however many patches it has.
double sum_conflicts(const Surface& surface, const std::vector<Observation>& observations, float voxel);

/// What two scans say of each other's samples.
struct Observations {
    Observations(const View& moving, const View& fixed, const Pose& pose, float voxel, std::size_t count)
        : of_moving(observe(moving, fixed, pose, voxel, count)),
          of_fixed(observe(fixed, moving, pose.inverse(), voxel, count)) {}

    std::vector<Observation> of_moving;
    std::vector<Observation> of_fixed;
};

/// Both ways.
Evidence weigh(const View& moving, const View& fixed, const Pose& pose, float voxel, const Observations& observations);
Evidence weigh(const View& moving, const View& fixed, const Pose& pose, float voxel, std::size_t count = kAllSamples);

}  // namespace gravreg
