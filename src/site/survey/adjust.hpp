// Adjusts all poses together.
#pragma once

#include "site/survey/link.hpp"

namespace gravreg::site {

/// Least squares on the links' misfits, each weighted by its information, so a link gives way along an axis that it
/// holds weakly. Starts from `poses`. The scan whose index is its own entry in `groups` stays where it is.
std::vector<Pose> adjust_poses(std::vector<Pose> poses, const std::vector<std::size_t>& groups,
                               const std::vector<Link>& links);

}  // namespace gravreg::site
