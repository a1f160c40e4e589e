// From the attempts of a survey to its result: groups, adjusted poses, and what to say of each scan and link.
#pragma once

#include "report/site_report.hpp"
#include "site/layout.hpp"
#include "site/survey/link.hpp"

namespace gravreg::site {

struct Placement {
    report::SiteResult site;
    std::vector<Pose> local_poses;  ///< of the placed scans: each local frame into the reference's
};

/// Without `reference`, the frame is that of the first scan in the largest group.
Placement place_scans(const std::vector<ScanFile>& files, const std::vector<Station>& stations,
                      const std::vector<Attempt>& attempts, std::optional<std::size_t> reference,
                      const report::Unit& unit);

}  // namespace gravreg::site
