// The sheets as SVG, with their stations, links and control points, in a frame that zooms, pans and picks.
#pragma once

#include "report/page.hpp"
#include "report/survey/sheets.hpp"

namespace gravreg::report {

/// From viewer.css and viewer.js.
extern const std::string_view kViewerStyle, kViewerScript;

/// Adds nothing if no station is placed.
void add_viewer(Page& page, const site::SiteResult& site, const SiteLayout& layout);

/// The height of a plan's floor: on the map, or else above the lowest.
std::string floor_height(const site::SiteResult& site, const SiteLayout& layout, const Sheet& plan);

}  // namespace gravreg::report
