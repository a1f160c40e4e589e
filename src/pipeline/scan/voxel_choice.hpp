// Chooses a voxel size from a sample of a scan, in whatever unit it has.
#pragma once

#include <array>

#include "io/reader.hpp"

namespace gravreg {

struct ScanProbe {
    std::array<double, 3> centre{};  ///< the median point
    double voxel = 0;                ///< 0.1 times a power of two, so that any two scans' grids nest
};

/// Throws io::FileError for a scan in degrees.
ScanProbe probe_scan(io::ScanReader& reader);

}  // namespace gravreg
