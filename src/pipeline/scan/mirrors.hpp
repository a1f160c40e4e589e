// A scanner takes a mirror for an opening, and puts what it shows behind the wall, where other scans see something
// else. A window pane does the same with some of its rays.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

/// Marks the samples that are images of the scan's own side of a wall. Erases from `free_space` each opening that shows
/// nothing else.
void find_reflections(const Pyramid& pyramid, Surface& surface, RangeImage& free_space);

}  // namespace gravreg
