// Adjusts the poses of linked scans together, and learns from the loops how good the links are.
#pragma once

#include "site/adjust/pose_network.hpp"
#include "site/survey/link.hpp"

namespace gravreg::site {

/// Least squares on the links' misfits, each weighted by its information, so a link gives way along an axis that it
/// holds weakly. A link that alone keeps its loops from closing loses weight until they do. A long chain of links
/// sags; so the scans' verticals count too, by how well they turn out to agree.
///
/// Starts from `poses`. `anchors` has, for each scan, the scan of its group that stays where it is.
PoseNetwork adjust_links(const std::vector<Pose>& poses, const std::vector<std::size_t>& anchors,
                         const std::vector<Link>& links);

/// The covariance of one place in each scan, in the frame that its pose leads into.
std::vector<Eigen::Matrix3d> place_covariances(const PoseNetwork& network, const std::vector<Eigen::Vector3d>& places);

}  // namespace gravreg::site
