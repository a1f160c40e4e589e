// Two prepared scans, and the poses between their local frames that are being weighed.
#pragma once

#include "pipeline/scan_model.hpp"

namespace gravreg {

/// Poses map the local frame of `moving` into that of `fixed`.
struct Pair {
    ScanModel& moving;
    ScanModel& fixed;
    float voxel;  ///< the finest grid on which both form surfaces; distances are judged on it
    const Settings& settings;
};

inline bool both_scanners_known(const Pair& pair) {
    return pair.moving.scanner_sight() != nullptr && pair.fixed.scanner_sight() != nullptr;
}

/// Up, in each local frame.
struct Verticals {
    Eigen::Vector3d moving = Eigen::Vector3d::UnitZ();
    Eigen::Vector3d fixed = Eigen::Vector3d::UnitZ();
};

/// A pose before refinement.
struct Guess {
    Pose pose;
    float reach;  ///< how far from their partners the points may be
};

/// A rigid motion in float, which is all that the local frames need.
struct Motion {
    explicit Motion(const Pose& pose) : turn(pose.linear().cast<float>()), shift(pose.translation().cast<float>()) {}
    Eigen::Vector3f operator()(const Eigen::Vector3f& point) const { return turn * point + shift; }

    Eigen::Matrix3f turn;
    Eigen::Vector3f shift;
};

/// The level in which to look for a partner at `place`: coarser far from the scanner, where its points lie wide apart.
inline const Level& level_for(const ScanModel& scan, const Eigen::Vector3f& place, float voxel) {
    constexpr float kRadiansBetweenRays = 0.003F;
    const Sight* sight = scan.scanner_sight();
    const float spacing = sight != nullptr ? kRadiansBetweenRays * (place - sight->scanner()).norm() : 0;
    return scan.pyramid().at(std::clamp(spacing, voxel, 4 * voxel));
}

/// Whether a sample, moved to `place` and `normal`, turns its back on the other scanner. If it lies on that scan's
/// surface there, the two saw opposite sides of it, and that is no sign that they belong together.
inline bool shows_back(const Sample& sample, const Eigen::Vector3f& place, const Eigen::Vector3f& normal,
                       const ScanModel& other) {
    if (!sample.faces_scanner || other.scanner_sight() == nullptr) return false;
    const Eigen::Vector3f to_scanner = other.sight()->scanner() - place;
    const float facing = normal.dot(to_scanner);
    return facing < 0 && facing * facing > 0.01F * to_scanner.squaredNorm() && !other.sight()->hides(place);
}

}  // namespace gravreg
