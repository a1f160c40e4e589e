// Adjusts all poses together.
#pragma once

#include "site/survey/link.hpp"

namespace gravreg::site {

/// Least squares on the links' misfits, each weighted by its information, so a link gives way along an axis that it
/// holds weakly. A long chain of links sags; so the scans' verticals count too, by how well they turn out to agree.
/// Starts from `poses`. `groups` labels each scan, and the first scan of each group stays where it is.
std::vector<Pose> adjust_poses(std::vector<Pose> poses, const std::vector<std::size_t>& groups,
                               const std::vector<Link>& links);

}  // namespace gravreg::site
