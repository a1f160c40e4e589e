// Puts adjusted groups of scans on the map.
#pragma once

#include "site/adjust/pose_network.hpp"
#include "site/control/control.hpp"
#include "site/survey/result.hpp"

namespace gravreg::site {

struct Georeference {
    ControlResult result;
    std::vector<std::string> warnings;
    // The rest holds only if the result is on the map.
    PoseNetwork network;
    std::vector<bool> on_map;  ///< each scan, whose pose then leads into the plan's frame
    Eigen::Affine3d map_from_plan = Eigen::Affine3d::Identity();  ///< a shift, and the scale if that is applied
};

/// Adjusts the links and the control together. A group goes on the map if it sees two points. If none does, the one
/// that sees a point goes there with the heading of its anchor, and the earliest of `anchors` wins.
///
/// The picks must be in the frames of the network's scans. `anchors` has the fixed scan of each group to consider.
/// `stations` gives the scans' names.
Georeference georeference(const PoseNetwork& network, const std::vector<std::size_t>& anchors, const Control& control,
                          const std::vector<StationRow>& stations, const Unit& unit);

}  // namespace gravreg::site
