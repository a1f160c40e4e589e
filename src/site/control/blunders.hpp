// Finds the control points and picks that disagree with the rest.
#pragma once

#include "site/adjust/pose_network.hpp"

namespace gravreg::site {

/// Chi-squared with three degrees of freedom exceeds it about once in 100,000.
inline constexpr double kControlBlunder = 25;

/// Over the control points and picks that count.
struct ControlSums {
    VarianceSum plan;
    VarianceSum height;

    ControlSums(const PoseNetwork& network, const NetworkSolution& solution);
    VarianceSum all() const { return {plan.squares + height.squares, plan.freedom + height.freedom}; }
};

/// Takes a point out of the fit. One of its picks stays, as that moves nothing and says where the point is.
void leave_out(PoseNetwork& network, std::size_t point);

/// Makes inactive each blunder among the points and picks, and the scanners' vertical if the points agree on another.
/// Most points of each group always stay; `groups` labels each scan. Moves no pose, so an error of any size is safe.
void reject_blunders(PoseNetwork& network, const std::vector<std::size_t>& groups);

}  // namespace gravreg::site
