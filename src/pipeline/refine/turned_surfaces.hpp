// A door that swung a few degrees between two scans still lands near its hinge. Through a doorway it may be the largest
// surface that holds the pose along the wall, and no weighting of single gaps then tells it from those that stood.
#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

namespace gravreg {

/// The distance between two scans at a place on some flat surface, along a normal that may point either way.
struct FlatGap {
    std::uint32_t surface;
    Eigen::Vector3d place;
    Eigen::Vector3d normal;
    double gap;
};

/// For each gap, whether it lies on a surface whose gaps widen steadily from one side to the other. None does if most
/// would, as it is then the pose that is turned.
std::vector<bool> on_turned_surfaces(const std::vector<FlatGap>& gaps, double voxel);

}  // namespace gravreg
