// A scanner takes a mirror for an opening, and puts what it shows behind the wall, where other scans see something
// else.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

/// Erases from `free_space` each opening in a wall through which the scan sees nothing but its own side, reflected.
/// The samples there stay, as it may yet be an opening between two places that are alike.
void erase_mirrors(const Surface& surface, float voxel, RangeImage& free_space);

}  // namespace gravreg
