// ISS keypoints with FPFH descriptors, and mutual nearest matches between two sets of them.
#pragma once

#include <utility>

#include "pipeline/scan/scan_model.hpp"

namespace gravreg {

/// The radii are in voxels.
namespace feature_rules {
constexpr float kNormalRadius = 3;
constexpr float kDescriptorRadius = 8;
constexpr double kEigenvalueRatio = 0.975;
constexpr int kLeastNeighbours = 5;
constexpr int kNearest = 10;

/// The paper works on one fine grid. The default starts on a coarse one, and needs more keypoints from it.
inline float salient_radius(const Settings& settings) {
    return settings.paper_method ? 6 : 4;
}
inline float non_max_radius(const Settings& settings) {
    return settings.paper_method ? 4 : 2;
}
}  // namespace feature_rules

struct FeatureRecipe {
    float voxel;
    bool without_ground;
};

/// Made once for each scan and recipe.
const Features& features_of(const ScanModel& scan, const FeatureRecipe& recipe, const Settings& settings);

/// For each of one set's descriptors, the kNearest of the other's; -1 where there are fewer.
using NearestLists = std::vector<std::int32_t>;

/// The two front ends: the tuned kernels, and PCL's own classes. Normals face the viewpoint.
Features describe_fast(const Points& points, float voxel, const Eigen::Vector3f& viewpoint, const Settings& settings);
Features describe_pcl(const Points& points, float voxel, const Eigen::Vector3f& viewpoint, const Settings& settings);
NearestLists nearest_fast(const Features& queries, const Features& others, const Settings& settings);
NearestLists nearest_pcl(const Features& queries, const Features& others, const Settings& settings);

struct Matches {
    Points source;
    Points target;
};

/// The pairs in which each is among the other's nearest.
Matches match_features(const Features& source, const Features& target, const Settings& settings);

}  // namespace gravreg
