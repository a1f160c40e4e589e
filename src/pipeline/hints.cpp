#include "pipeline/hints.hpp"

#include "pipeline/scan/scan_model.hpp"

namespace gravreg {
namespace {

/// With fewer voxels than this, a scan has no shape left to match.
constexpr std::size_t kLeastVoxels = 1000;

/// The file axis that many of the scan's upright surfaces are normal to. A wall may be too, but seldom in both scans.
std::optional<int> other_floor_axis(const Scan& scan) {
    const Eigen::Matrix3f turn = scan.file_from_local().linear().cast<float>();
    Eigen::Array3d facing = Eigen::Array3d::Zero();
    double upright = 0, floors = 0;
    for (const Sample& sample : scan.model().samples()) {
        if (sample.shape != Shape::kSmooth) continue;
        floors += std::abs(sample.normal.z()) > 0.99F ? 1 : 0;
        if (std::abs(sample.normal.z()) > 0.94F) continue;
        ++upright;
        facing += ((turn * sample.normal).array().abs() > 0.99F).cast<double>();
    }
    int axis = 0;
    scan.facts().bounds.sizes().minCoeff(&axis);
    if (facing[axis] > 0.1 * upright) return axis;
    // A scan that is not thinnest across its floors, such as a shaft: then the given vertical must have few of them.
    if (facing.maxCoeff(&axis) > std::max(0.1 * upright, 10 * floors)) return axis;
    return std::nullopt;
}

}  // namespace

Hints find_hints(const Scan& source, const Scan& target, const Settings& settings, bool aligned) {
    Hints hints;
    hints.source_is_empty = source.facts().points == 0;
    if (hints.source_is_empty || target.facts().points == 0) return hints;
    const Level &of_source = source.model().pyramid().surface(), &of_target = target.model().pyramid().surface();
    const double surface = std::max(of_source.voxel, of_target.voxel);
    const double natural = std::min(source.model().natural_voxel(), target.model().natural_voxel());
    const bool few_voxels = std::min(of_source.points.size(), of_target.points.size()) < kLeastVoxels;
    const bool replaced = source.voxel() != settings.voxel || target.voxel() != settings.voxel;
    if (settings.voxel > 0 && (replaced || surface > 12 * settings.voxel)) {
        hints.voxel = surface;
        hints.voxel_too_fine = true;
    } else if (!aligned && settings.voxel >= (few_voxels ? 2 : 8) * natural) {
        hints.voxel = natural;
    }
    if (!aligned) {
        const std::optional<int> axis = other_floor_axis(source);
        if (axis == other_floor_axis(target)) hints.up_axis = axis;
    }
    return hints;
}

}  // namespace gravreg
