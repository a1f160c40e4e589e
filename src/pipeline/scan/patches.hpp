// Groups samples that rise and fall together as evidence: those of one object, and those of one plane.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

constexpr std::size_t kMostPatches = 65535;

/// Sets each sample's patch and plane. Needs the surface's index, and at most kMostPatches samples.
void find_patches(Surface& surface, float voxel);

}  // namespace gravreg
