// A window pane reflects some of a scanner's rays, so faint images lie among the real things behind it.
#pragma once

#include "pipeline/scan/walls.hpp"

namespace gravreg {

/// Marks those of the samples `behind` a wall that are images, or may be.
void mark_images_in_panes(const Pyramid& pyramid, Walls& walls, const Wall& wall, const std::vector<Sample*>& behind);

}  // namespace gravreg
