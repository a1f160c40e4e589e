// Chooses the points of a scan to describe, and keeps their features.
#include <unordered_map>

#include "pipeline/features/features.hpp"

namespace gravreg {
namespace {

/// Leaves out whatever lies within a voxel of the lowest point in its column.
void remove_ground(const Level& level, Points& points) {
    const auto column_of = [&](const Eigen::Vector3f& point) {
        const auto number = [&](float coordinate) {
            return static_cast<std::uint64_t>(std::clamp<double>(coordinate / (2 * level.voxel), -1e9, 1e9) + 2e9);
        };
        return number(point.x()) << 32U | number(point.y());
    };
    std::unordered_map<std::uint64_t, float> floors;
    for (const Eigen::Vector3f& point : level.points) {
        float& floor = floors.try_emplace(column_of(point), point.z()).first->second;
        floor = std::min(floor, point.z());
    }
    const auto on_ground = [&](const Eigen::Vector3f& point) {
        const auto found = floors.find(column_of(point));
        return found == floors.end() || point.z() < found->second + level.voxel;
    };
    points.erase(std::remove_if(points.begin(), points.end(), on_ground), points.end());
}

/// PCL's grid gets the scan's own points, up to four from each of the voxels that it will form.
Points own_points(const Pyramid& pyramid, const Level& level) {
    Points points;
    for (std::uint32_t id = 0; id < level.points.size(); ++id) {
        Eigen::Vector3f own[GK_PICKS];
        points.insert(points.end(), own, own + pyramid.own_points(level, id, own));
    }
    return points;
}

/// Normals that face it are at least turned alike in two scans of one object.
Eigen::Vector3f middle_of(const Points& points) {
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    for (const Eigen::Vector3f& point : points) sum += point.cast<double>() / static_cast<double>(points.size());
    return sum.cast<float>();
}

}  // namespace

const Features& features_of(const ScanModel& scan, const FeatureRecipe& recipe, const Settings& settings) {
    const Pyramid& pyramid = scan.pyramid();
    const Level& level = settings.paper_method ? pyramid.exactly(recipe.voxel) : pyramid.at(recipe.voxel);
    const int variant =
        (recipe.without_ground ? 1 : 0) + (settings.pcl_frontend ? 2 : 0) + (settings.paper_method ? 4 : 0);
    return scan.features.get({level.voxel, variant}, [&] {
        Points points = settings.pcl_frontend ? own_points(pyramid, level) : level.points;
        if (recipe.without_ground) remove_ground(level, points);
        const std::optional<RangeImage>& seen = scan.view().free_space;
        const auto describe = settings.pcl_frontend ? describe_pcl : describe_fast;
        return describe(points, level.voxel, seen ? seen->viewpoint() : middle_of(level.points), settings);
    });
}

}  // namespace gravreg
