#include "pipeline/scan_model.hpp"

#include "pipeline/viewpoint.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostInFreeSpace = 300000;

/// A given size this far below the natural one is in another unit: every point would get a voxel of its own.
constexpr double kLeastShareOfNatural = 1.0 / 48;

/// With neither a scanner nor a floor, the cloud may be one side of an object, whose unscanned side passes for empty.
constexpr double kWeightWithoutFloor = 0.25;
constexpr double kLeastLevelShare = 0.05;

double usable_voxel(const ScanProbe& probe, const Settings& settings) {
    return settings.voxel >= kLeastShareOfNatural * probe.voxel ? settings.voxel : probe.voxel;
}

}  // namespace

ScanModel::ScanModel(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings)
    : pyramid_(reader, usable_voxel(probe, settings), probe.centre, settings, timings),
      natural_voxel_(probe.voxel),
      stated_scanner_(reader.header().scanner),
      portable_(settings.portable) {}

void ScanModel::prepare() {
    if (prepared_) return;
    pyramid_.build_indices(portable_);
    const std::optional<Viewpoint> viewpoint = find_viewpoint(pyramid_, stated_scanner_);
    const Level& level = pyramid_.at(pyramid_.with_at_most(kMostInFreeSpace).voxel);
    if (viewpoint) sight_.emplace(level.points, level.voxel, viewpoint->place);
    if (!viewpoint || !viewpoint->sees_all) floor_plan_.emplace(level.points, level.voxel);
    has_scanner_ = viewpoint && viewpoint->is_scanner;
    surface_ = sample_surface(pyramid_, scanner_sight());
    if (!has_scanner_ && surface_.level_share < kLeastLevelShare) conflict_weight_ = kWeightWithoutFloor;
    prepared_ = true;
}

Points ScanModel::points_to_describe(float voxel, bool without_ground, bool for_pcl) {
    const Level& level = pyramid_.at(voxel);
    Points points;
    if (for_pcl) {
        // PCL's grid gets the scan's own points, up to four from each of the voxels that it will form.
        for (std::uint32_t id = 0; id < level.points.size(); ++id) {
            Eigen::Vector3f own[GK_PICKS];
            points.insert(points.end(), own, own + pyramid_.own_points(level, id, own));
        }
    } else {
        points = level.points;
    }
    if (without_ground) {
        const FloorPlan plan(level.points, level.voxel);
        const auto on_ground = [&](const Eigen::Vector3f& point) {
            return point.z() < plan.floor_at(point).value_or(point.z()) + level.voxel;
        };
        points.erase(std::remove_if(points.begin(), points.end(), on_ground), points.end());
    }
    return points;
}

const Features& ScanModel::features(float voxel, bool without_ground, const Settings& settings) {
    const Level& level = pyramid_.at(voxel);
    const auto key = std::make_tuple(level.voxel, without_ground, settings.pcl_frontend);
    if (const auto found = features_.find(key); found != features_.end()) return found->second;
    const Eigen::Vector3f viewpoint = sight_ ? sight_->scanner() : Eigen::Vector3f::Zero();
    const Points points = points_to_describe(voxel, without_ground, settings.pcl_frontend);
    const auto describe = settings.pcl_frontend ? describe_pcl : describe_fast;
    return features_.emplace(key, describe(points, level.voxel, viewpoint, settings)).first->second;
}

std::size_t ScanModel::memory_bytes() const {
    std::size_t bytes = pyramid_.memory_bytes() + (surface_.structure.size() + surface_.flat.size()) * sizeof(Sample);
    bytes += (sight_ ? sight_->memory_bytes() : 0) + (floor_plan_ ? floor_plan_->memory_bytes() : 0);
    for (const auto& entry : features_) bytes += entry.second.keypoints.size() * (3 + GK_FPFH_BINS) * sizeof(float);
    return bytes;
}

}  // namespace gravreg
