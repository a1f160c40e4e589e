// From the joins that place the scans to the links that the adjustment takes, and the causes of what was left out.
#pragma once

#include "site/survey/planner.hpp"
#include "site/survey/site_graph.hpp"

namespace gravreg::site {

/// Fits each join finely, and each other pair that the joins bring into sight.
SiteGraph build_graph(Workbench& bench, const std::unique_ptr<Assembly>& assembly);

}  // namespace gravreg::site
