// Writes a simulated site the way the public benchmarks lay out theirs.
#pragma once

#include <filesystem>

#include "simulator.hpp"

namespace gravreg::sim {

/// Scans count from 1, and each is paired, as the source, with the one that it was set up to see.
/// poses/SCAN.tfm maps it into the world.
enum class FolderLayout {
    kEth,     ///< sN.ply, pairs.txt, groundtruth/sA-sB.tfm; floats, or doubles when the site has an offset
    kWhuTls,  ///< 1-RawPointCloud/N.las, 3-GroundTruth/A-B/transformation.txt; LAS 1.2 in steps of 0.1 mm
};

/// Returns the number of points in each file. A file that cannot be written throws std::runtime_error.
std::vector<std::uint64_t> write_site(const Site& site, const ScanOptions& options, const std::filesystem::path& folder,
                                      FolderLayout layout = FolderLayout::kEth);

}  // namespace gravreg::sim
