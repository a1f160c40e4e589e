// Stations without scans, for the geometry of a survey.
#pragma once

#include "site/survey/station.hpp"

namespace gravreg::site {

/// It sees as far in every direction.
inline Station station_seeing(float range) {
    Station station;
    station.usable = station.scanner_known = station.outline.has_scanner = true;
    station.outline.voxel = 0.05F;
    station.outline.free_space = RangeImage(Eigen::Vector3f::Zero(), std::vector<float>(GK_RANGE_PIXELS, range));
    for (int axis = 0; axis < 3; ++axis) {
        for (const float side : {-1.0F, 1.0F}) {
            Sample& sample = station.outline.surface.samples.emplace_back();
            sample.point = side * Eigen::Vector3f::Unit(axis);
            sample.normal = -sample.point;
            station.ranges.push_back(1);
        }
    }
    return station;
}

inline std::vector<Station> stations_seeing(std::size_t count, float range) {
    std::vector<Station> stations(count);
    for (Station& station : stations) station = station_seeing(range);
    return stations;
}

inline Pose ahead(double x) {
    return Pose(Eigen::Translation3d(x, 0, 0));
}

}  // namespace gravreg::site
