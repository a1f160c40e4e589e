// What a survey keeps of a scan on disk, so that ranking, planning and drawing never read it again.
#pragma once

#include "pipeline/scan/scan.hpp"

namespace gravreg::site {

struct Sketch {
    Pose file_from_local = Pose::Identity();
    double voxel = 0;
    std::optional<Eigen::Vector3f> scanner;  ///< local, like the points
    Points points;
    std::vector<std::string> warnings;
    std::optional<double> capture_time = std::nullopt;
};

Sketch sketch_of(const Scan& scan);

/// One line of JSON, then the points as little-endian floats. `stamp` names the scan and settings that it came from.
std::string pack_sketch(const Sketch& sketch, const std::string& stamp);

/// None if the bytes are damaged, or have another stamp.
std::optional<Sketch> unpack_sketch(const std::string& bytes, const std::string& stamp);

}  // namespace gravreg::site
