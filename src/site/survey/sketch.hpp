// What a survey keeps of a scan on disk, so that ranking, planning and drawing never read it again.
#pragma once

#include "pipeline/scan.hpp"

namespace gravreg::site {

struct Sketch {
    Pose file_from_local = Pose::Identity();
    double voxel = 0;
    std::optional<Eigen::Vector3f> scanner;  ///< local, like the points
    Points points;
    std::vector<std::string> warnings;
};

Sketch sketch_of(const Scan& scan);

/// One line of JSON, then the points as little-endian floats. `stamp` names the scan and settings that it came from.
void write_sketch(const std::filesystem::path& path, const Sketch& sketch, const std::string& stamp);

/// None if the file is missing or damaged, or has another stamp.
std::optional<Sketch> read_sketch(const std::filesystem::path& path, const std::string& stamp);

}  // namespace gravreg::site
