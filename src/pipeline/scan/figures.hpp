// What has the size and shape of a person, and so may have walked away before the next scan.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

/// Sets `surface.figures` and `surface.in_figure`. Sizes are measured by the scanner's height over the floor under it,
/// so no unit is assumed; without such a floor, there are none.
void find_figures(Surface& surface, const Eigen::Vector3f& scanner);

}  // namespace gravreg
