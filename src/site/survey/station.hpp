// What a survey keeps of each scan in memory: about 150 kB.
#pragma once

#include "pipeline/scan/view.hpp"
#include "site/survey/sketch.hpp"

namespace gravreg::site {

struct Station {
    std::string error;    ///< why the file cannot be read, if so
    bool usable = false;  ///< it was read, and has points
    Pose file_from_local = Pose::Identity();
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< local: the scanner, or else the middle of the points
    bool scanner_known = false;
    double voxel = 0;
    std::optional<double> capture_time;
    View outline;               ///< a few samples without an index, and a coarse range image
    std::vector<float> ranges;  ///< of those samples from its position, the least first
};

Station station_from(const Sketch& sketch, const View& view);

/// About the share of either scan that the other has something to say of. `pose` maps the source's local frame into
/// the target's, as it does below.
double shared_sight(const Station& source, const Station& target, const Pose& pose);

/// Whether nothing but people stands between the two scanners.
bool in_sight(const Station& source, const Station& target, const Pose& pose);

/// 1 where a pose puts two scanners on one spot, by the measure of what they see, and 0 where they stand apart.
double same_spot(const Station& source, const Station& target, const Pose& pose);
/// From here on, that is more like one spot than like two.
constexpr double kStacked = 0.5;

}  // namespace gravreg::site
