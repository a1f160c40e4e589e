// The joint adjustment of links and control, from a start that is already near the map.
#pragma once

#include "site/control/blunders.hpp"

namespace gravreg::site {

struct ControlFitOptions {
    bool apply_scale = false;
    bool sigmas_are_stated = false;  ///< then they are the least that they can be
    double hopeless_sigma = 0;       ///< control that agrees no better is not fitted
};

struct ControlFit {
    double scale = 1;  ///< map length over scan length
    double scale_sigma = 0;
    double sigma = 0;           ///< of a point and its pick together, in plan or height, whichever is the worse
    double sigma_ratio = 1;     ///< of that to what was stated or assumed
    double link_loosening = 1;  ///< what the links' variance had to be multiplied by
    std::vector<bool> agrees;   ///< each point, with the solution
};

/// Rejects blunders, estimates the variances and the scale, and moves the poses. `groups` labels each scan.
/// Returns none if the control is hopeless.
std::optional<ControlFit> fit_control(PoseNetwork& network, const std::vector<std::size_t>& groups,
                                      const ControlFitOptions& options);

}  // namespace gravreg::site
