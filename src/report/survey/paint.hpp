// Draws the scans' points on the sheets.
#pragma once

#include "report/survey/sheets.hpp"

namespace gravreg::report {

/// Gives each sheet its image. Reads each layer once, and holds one for each thread and the pixels of one plan.
void paint_sheets(SiteLayout& layout, const site::LayerSource& layer_of, int threads);

}  // namespace gravreg::report
