// How closely two scans agree under a pose, and how firmly they hold it.
#pragma once

#include <vector>

#include "base/pose.hpp"

namespace gravreg {

struct Fit {
    double rms = 0;                ///< point to plane, over the overlap, without outliers
    std::vector<float> residuals;  ///< a few thousand of those distances, unsigned
    /// Sum of w J'J over the overlap, divided by the sum of w, for a small motion (turn, then shift) applied after
    /// the pose, in the target file's axes, about `centre`.
    Eigen::Matrix<double, 6, 6> information = Eigen::Matrix<double, 6, 6>::Zero();
    Eigen::Vector3d centre = Eigen::Vector3d::Zero();  ///< of the overlap, in the target file
    double weight = 0;                                 ///< the sum of w: about the number of point pairs
    /// The motion that the overlap holds least: a shift along, or a turn about, `weakest_axis`.
    Eigen::Vector3d weakest_axis = Eigen::Vector3d::Zero();
    bool weakest_is_turn = false;
    double weakest_strength = 0;  ///< share of the overlap that resists it: 0 is free, 1/3 is the most
};

}  // namespace gravreg
