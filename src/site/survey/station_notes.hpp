// What to tell the surveyor about each scan.
#pragma once

#include "site/survey/site_graph.hpp"

namespace gravreg::site {

/// Sets the station's note, and warns of a rough pose that was wrong.
void explain_placed(SiteResult& site, std::size_t scan);

/// Sets the station's cause and note. Its rivals, the links and all groups must be in `site` already.
void explain_left_out(SiteResult& site, std::size_t scan, const Station& station, const SiteGraph::Node& node);

}  // namespace gravreg::site
