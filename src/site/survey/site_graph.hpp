// What the search decided about a site, and all that placing its scans depends on. Poses join local frames.
#pragma once

#include "site/survey/link.hpp"
#include "site/survey/result.hpp"

namespace gravreg::site {

struct SiteGraph {
    /// A place where a scan would fit.
    struct Rival {
        std::size_t near = 0;
        Pose pose = Pose::Identity();  ///< the scan into `near`
    };

    struct Node {
        std::size_t group = 0;         ///< any label that just the scans joined by `links` share
        Pose pose = Pose::Identity();  ///< roughly, into a frame that its group shares
        // These three are used only if it ends up without a pose.
        LeftOut cause = LeftOut::kNoOverlap;  ///< why it joins no other group
        std::string detail;                   ///< more on that, in words; may be empty
        std::vector<Rival> rivals;            ///< likeliest first
        /// How far it lies from its rough pose, if the scans contradict that pose.
        std::optional<double> rough_pose_error;
    };

    /// A pair that was tried. The row needs its scans, status, origin, reason, margin and figures of fit.
    struct Edge {
        LinkRow row;
        std::optional<Link> link;  ///< required if it is used; a rejected one gets a misclosure from it
    };

    std::vector<Node> nodes;  ///< one for each scan
    std::vector<Edge> edges;  ///< in any order; at most one that is used for each pair
    std::vector<std::string> warnings;
};

}  // namespace gravreg::site
