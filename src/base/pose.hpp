// Comparing poses, and passing them to and from files.
#pragma once

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>

namespace gravreg {

using Pose = Eigen::Isometry3d;

constexpr double kDegree = 3.14159265358979323846 / 180;

inline Pose pose_from_rows(const std::array<double, 16>& rows) {
    return Pose(Eigen::Matrix<double, 4, 4, Eigen::RowMajor>(rows.data()));
}

inline std::array<double, 16> pose_rows(const Pose& pose) {
    std::array<double, 16> rows{};
    Eigen::Map<Eigen::Matrix<double, 4, 4, Eigen::RowMajor>>(rows.data()) = pose.matrix();
    return rows;
}

/// By the chord, which stays exact for tiny angles where the arc cosine of the trace does not.
inline double rotation_error_deg(const Pose& pose, const Pose& truth) {
    const double chord = (pose.linear() - truth.linear()).norm() / std::sqrt(8.0);
    return 2 * std::asin(std::min(chord, 1.0)) / kDegree;
}

inline double translation_error(const Pose& pose, const Pose& truth) {
    return (pose.translation() - truth.translation()).norm();
}

}  // namespace gravreg
