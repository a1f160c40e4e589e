// A first fit of levelled points to the map, which a minority of wrong points cannot spoil.
#pragma once

#include <vector>

#include "base/pose.hpp"

namespace gravreg::site {

struct PointPair {
    Eigen::Vector3d seen;  ///< in a frame whose z is up
    Eigen::Vector3d given;
};

enum class Handedness {
    kUnknown,  ///< the points lie on one line
    kRight,
    kMirrored,
};

struct PlanFit {
    Pose pose = Pose::Identity();  ///< a turn about z and a shift, from seen to given
    double error = 0;              ///< in plan, that most points are within
};

/// The pose through two of the points that leaves the least median error. One point gives a shift alone.
PlanFit fit_plan(const std::vector<PointPair>& pairs);

/// Errors up to `noise` say nothing.
Handedness handedness_of(const std::vector<PointPair>& pairs, double noise);

/// Given length over seen length if the points clearly call for one, as between feet and metres; otherwise 1.
double gross_scale(const std::vector<PointPair>& pairs, double noise);

/// The diagonal of the seen points' box, in plan.
double plan_extent(const std::vector<PointPair>& pairs);

}  // namespace gravreg::site
