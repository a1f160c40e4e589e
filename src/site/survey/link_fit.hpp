// What the fit of two scans says about their link: its weights, and its figures.
#pragma once

#include "site/survey/link.hpp"
#include "site/survey/result.hpp"

namespace gravreg::site {

/// `pose` maps the source's local frame into the target's. `fit` is in the target's file, as in an Alignment.
Link link_from_fit(const std::vector<Station>& stations, const IndexPair& scans, const Pose& pose, const Fit& fit);

/// A row with its scans and figures; its status, origin, reason and margin are the caller's to set.
LinkRow row_from_fit(const IndexPair& scans, const Fit& fit, double overlap, const Unit& unit);

}  // namespace gravreg::site
