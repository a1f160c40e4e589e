// What a first look at one station's points tells: its floor, its ceiling, and a few points to lay out the page by.
#pragma once

#include <optional>
#include <vector>

#include "site/survey/result.hpp"

namespace gravreg::report {

/// A plan shows as cut what stands between these heights above the floor, in metres: over desks, under door heads.
constexpr double kCutLow = 0.95, kCutHigh = 1.9;

/// In the frame that the layers share.
struct Standpoint {
    std::size_t station = 0;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    bool scanner_known = true;  ///< otherwise `position` is the middle of its points
    double floor = 0;
    std::optional<double> ceiling;  ///< none in the open air
    double spacing = 0;
    // Both are relative to `position`.
    std::vector<Eigen::Vector3f> sample;  ///< of what a sheet should hold
    std::vector<Eigen::Vector3f> walls;
};

/// `metre` is in the layer's unit.
Standpoint standpoint_of(std::size_t station, const site::PlanLayer& layer, double metre);

/// Calls visit(point) for each finite point, taken from the station and turned by `turn`.
template <class Visit>
void for_each_point(const site::PlanLayer& layer, const Eigen::Matrix3d& turn, const Visit& visit) {
    const Eigen::Matrix3f linear = (turn * layer.pose.linear()).cast<float>();
    const Eigen::Vector3f shift = (turn * (layer.pose.translation() - layer.position)).cast<float>();
    for (const Eigen::Vector3f& point : layer.points) {
        const Eigen::Vector3f moved = linear * point + shift;
        if (std::isfinite(moved.sum())) visit(moved);
    }
}

}  // namespace gravreg::report
