// From the graph of a site to its result: adjusted poses, on the map if there is control, and what to say of each
// scan and link.
#pragma once

#include "site/control/control.hpp"
#include "site/survey/site_graph.hpp"

namespace gravreg::site {

struct PlacementOptions {
    std::optional<std::size_t> reference;  ///< by default, the first scan in the largest group
    Unit unit;
    std::optional<Control> control;
};

struct Placement {
    SiteResult site;
    std::vector<Pose> local_poses;           ///< of the placed scans: each local frame into the plan's, whose z is up
    Pose site_from_plan = Pose::Identity();  ///< it holds the control's scale, if that is applied
};

Placement place_scans(const std::vector<ScanFile>& files, const std::vector<Station>& stations, const SiteGraph& graph,
                      const PlacementOptions& options);

}  // namespace gravreg::site
