// Two prepared scans, and the poses between their local frames.
#pragma once

#include "pipeline/scan/scan_model.hpp"

namespace gravreg {

/// Poses map the local frame of `moving` into that of `fixed`.
struct Pair {
    Pair(const ScanModel& moving_scan, const ScanModel& fixed_scan, const Settings& its_settings)
        : moving(moving_scan),
          fixed(fixed_scan),
          voxel(std::max(moving.view().voxel, fixed.view().voxel)),
          settings(its_settings) {}

    const ScanModel& moving;
    const ScanModel& fixed;
    float voxel;  ///< the finest grid on which both form surfaces; distances are judged on it
    const Settings& settings;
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
    const RangeImage* scanner = scan.view().scanner();
    const float spacing = scanner != nullptr ? kRadiansBetweenRays * (place - scanner->viewpoint()).norm() : 0;
    return scan.pyramid().at(std::clamp(spacing, voxel, 4 * voxel));
}

/// How far a scan's samples lie apart under two poses: the median, which far outskirts do not sway.
inline float separation(const View& moving, const Pose& a, const Pose& b) {
    std::array<float, 31> distances{};
    const std::size_t count = std::min(moving.surface.samples.size(), distances.size());
    const Motion first(a);
    const Motion second(b);
    for (std::size_t i = 0; i < count; ++i) {
        const Eigen::Vector3f& point = moving.surface.samples[i].point;
        distances[i] = (first(point) - second(point)).squaredNorm();
    }
    std::nth_element(distances.begin(), distances.begin() + count / 2, distances.begin() + count);
    return std::sqrt(distances[count / 2]);
}

/// How far a pose between upright frames is from keeping the vertical.
inline double tilt_deg(const Pose& pose) {
    return std::atan2(pose.linear().col(2).head<2>().norm(), pose(2, 2)) / kDegree;
}

}  // namespace gravreg
