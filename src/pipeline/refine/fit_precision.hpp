// How precise a fitted pose is, when neighbouring residuals share their errors.
#pragma once

#include <vector>

#include "pipeline/refine/plane_equations.hpp"

namespace gravreg {

/// The distance between the two surfaces at one place, after the fit.
struct SurfaceGap {
    Eigen::Vector3d arm;            ///< from the centre of the overlap
    Eigen::Vector3d fixed_normal;   ///< as each scan has it, pointing the same way
    Eigen::Vector3d moving_normal;  ///< in the fixed frame too
    double gap;
    double weight;  ///< that the fit gave it
};

/// The inverse covariance of a small turn, then shift, about the centre. No gap is taken to be surer than `least_gap`.
Matrix6d fit_precision(std::vector<SurfaceGap> gaps, double least_gap);

}  // namespace gravreg
