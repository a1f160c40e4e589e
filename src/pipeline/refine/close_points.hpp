// Where both scans are sparse, patches must be so wide that the shape of the surface blurs their gap. But some points
// of the two happen to lie close together, and between those the surface has no room to bend.
#pragma once

#include "pipeline/refine/patch_link.hpp"

namespace gravreg {

/// Links between points that are each other's nearest, across the normal of the patches around them.
std::vector<PatchLink> link_close_points(const Pair& pair, const Pose& pose);

}  // namespace gravreg
