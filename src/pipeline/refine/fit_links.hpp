// Chooses the links whose gaps the fine fit closes.
#pragma once

#include "pipeline/refine/patch_link.hpp"
#include "pipeline/refine/plane_equations.hpp"

namespace gravreg {

struct FitSite {
    Eigen::Vector3f place;  ///< in the fixed frame
    std::uint32_t surface;  ///< the same for the samples of one connected plane of one scan
};

/// The samples of both scans that lie near the other scan.
std::vector<FitSite> choose_sites(const Pair& pair, const Pose& pose);

std::vector<PatchLink> find_links(const Pair& pair, const std::vector<FitSite>& sites, const Pose& pose);

/// What the sites miss: close points if most of their patches had to be widened, and the faces of a loose motion.
std::vector<PatchLink> further_links(const Pair& pair, const std::vector<PatchLink>& links, const Pose& pose,
                                     const std::optional<Vector6d>& loose, const Eigen::Vector3d& centre);

/// Of the links from `first` on. Those before only help to show what has turned.
std::vector<PatchLink> without_turned(const std::vector<PatchLink>& links, std::size_t first, const Pose& pose,
                                      float voxel);

double gap_of(const PatchLink& link, const Pose& pose);

std::vector<PatchLink> joined(std::vector<PatchLink> links, const std::vector<PatchLink>& more);

}  // namespace gravreg
