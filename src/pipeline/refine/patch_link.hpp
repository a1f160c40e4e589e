// What two scans show of one small place on a surface. The fine fit closes the gaps between them.
#pragma once

#include "pipeline/scan/pair.hpp"

namespace gravreg {

constexpr float kPatchVoxels = 2;  ///< its radius

struct Patch {
    Eigen::Vector3f centre;
    Eigen::Vector3f normal;
    Eigen::Vector3f own_point;  ///< the scan's nearest to the site
    float variance;             ///< along the normal
};

/// Two patches of one place, each in its own scan's frame, with normals that point the same way.
struct PatchLink {
    Patch moving;
    Patch fixed;
    Eigen::Vector3d normal;  ///< their mean, in the fixed frame
    double variance;
    float radius;               ///< of the patches, which are wider where a scan is sparse
    std::uint32_t surface = 0;  ///< of its site
};

inline std::vector<PatchLink> links_among(const std::vector<std::optional<PatchLink>>& found) {
    std::vector<PatchLink> links;
    links.reserve(found.size());
    for (const std::optional<PatchLink>& link : found) {
        if (link) links.push_back(*link);
    }
    return links;
}

/// `site` is in the fixed frame, and `backward` undoes `forward`. None unless both scans show one face of a surface.
std::optional<PatchLink> link_at(const Pair& pair, const Eigen::Vector3f& site, const Motion& forward,
                                 const Motion& backward);

/// The same, but always between the smallest patches that both scans fill.
std::optional<PatchLink> link_patches(const Pair& pair, const Eigen::Vector3f& site, const Motion& forward,
                                      const Motion& backward);

/// From one of a scan's own points, across the other's smallest patch there. The first may be too sparse for a patch.
std::optional<PatchLink> link_point(const Pair& pair, const Eigen::Vector3f& point, bool of_moving,
                                    const Motion& forward, const Motion& backward);

/// Between an own point of the moving scan and one of the fixed that lies close to it, each in its own frame.
std::optional<PatchLink> link_two_points(const Pair& pair, const Eigen::Vector3f& from, const Eigen::Vector3f& to,
                                         const Motion& forward, const Motion& backward);

}  // namespace gravreg
