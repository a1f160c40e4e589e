// Control for a simulated site: points on a map, and where the scans see them.
#pragma once

#include "site_folder.hpp"

namespace gravreg::sim {

/// Where the world's origin is on the map, whose axes are the world's.
inline constexpr std::array<double, 3> kMapOrigin = {465000, 5249000, 400};

/// Writes control/points.csv and control/picks.csv under `folder`. The stations take turns to pick one of their
/// returns, exactly; its coordinates on the map err by 2 mm along each axis. Throws std::runtime_error.
void write_control(const Site& site, int points, const std::filesystem::path& folder,
                   FolderLayout layout = FolderLayout::kEth);

}  // namespace gravreg::sim
