// What a survey keeps of each scan in memory: about 100 kB.
#pragma once

#include "site/survey/signature.hpp"
#include "site/survey/sketch.hpp"

namespace gravreg::site {

/// Where a scan has surfaces, coarsely.
class Footprint {
public:
    Footprint() = default;
    Footprint(const Points& points, double voxel);

    /// The share of this scan's surface that `pose` lays on the other's.
    double share_on(const Footprint& other, const Pose& pose) const;

private:
    std::uint32_t key_of(const Eigen::Vector3d& point) const;

    double cell_ = 1;
    std::vector<std::uint32_t> cells_;  ///< sorted
    Points sample_;
};

struct Station {
    std::string error;    ///< why the file cannot be read, if so
    bool usable = false;  ///< it was read, and has points
    Pose file_from_local = Pose::Identity();
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< local: the scanner, or else the middle of the points
    bool scanner_known = false;
    double voxel = 0;
    Footprint footprint;
    Signature signature;  ///< made later, at a cell size that all stations share
};

Station station_from(const Sketch& sketch);

/// `pose` maps the source's local frame into the target's.
double predicted_overlap(const Station& source, const Station& target, const Pose& pose);

}  // namespace gravreg::site
