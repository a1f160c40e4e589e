#include "pipeline/judge/relief.hpp"

#include "kernels/eigen3.h"
#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/dense_points.hpp"

namespace gravreg {
namespace {

constexpr float kAlongSine = 0.2F;               // a surface within this angle of the axis runs along it
constexpr double kMostAcross = 0.1;              // of the smooth samples do not, in a scan that slides on itself
constexpr std::size_t kLeastLiningForEach = 20;  // point of relief; with less, it is the end walls of a room

/// Each point is slid back to the scanner, which sees the cross-section best. There, relief is in the open.
TunnelRelief find_relief(const ScanModel& scan) {
    const std::optional<RangeImage>& free_space = scan.view().free_space;
    const std::optional<Eigen::Vector3f> found_axis = free_space ? tunnel_axis(scan.samples()) : std::nullopt;
    if (!found_axis) return {};
    const Eigen::Vector3f& axis = *found_axis;
    const float voxel = scan.view().voxel;
    Points found;
    const Points& points = dense_level(scan, voxel).points;
    for (const Eigen::Vector3f& point : points) {
        const float along = axis.dot(point - free_space->viewpoint());
        const Eigen::Vector3f abreast = point - along * axis;
        const Eigen::Vector3f ahead = (abreast - free_space->viewpoint()).norm() * axis;
        const float needed = judge::kThroughVoxels * voxel + judge::kRangeError * std::abs(along);
        const auto open = [&](const Eigen::Vector3f& place) { return free_space->clearance(place) > needed ? 1 : 0; };
        // Something may stand in the way at one of the places.
        if (open(abreast) + open(abreast + ahead) + open(abreast - ahead) >= 2) found.push_back(point);
    }
    if (found.size() * kLeastLiningForEach > points.size()) return {};
    thin_to_most_kept(found);
    return {std::move(found), axis};
}

}  // namespace

std::optional<Eigen::Vector3f> tunnel_axis(const std::vector<Sample>& samples) {
    Eigen::Vector3f axis = Eigen::Vector3f::Zero();
    for (int round = 0; round < 3; ++round) {
        Eigen::Matrix3d facing = Eigen::Matrix3d::Zero();
        double smooth = 0;
        for (const Sample& sample : samples) {
            if (sample.shape != Shape::kSmooth) continue;
            ++smooth;
            if (std::abs(axis.dot(sample.normal)) < kAlongSine)
                facing += (sample.normal * sample.normal.transpose()).cast<double>();
        }
        const double upper[6] = {facing(0, 0), facing(0, 1), facing(0, 2), facing(1, 1), facing(1, 2), facing(2, 2)};
        double values[3];
        gk_eigenvalues(upper, values);
        if (facing.trace() < (1 - kMostAcross) * smooth || values[1] <= kMostAcross * smooth) return std::nullopt;
        Eigen::Vector3d least;
        gk_eigenvector(upper, values[0], least.data());
        axis = least.cast<float>();
    }
    return axis;
}

const TunnelRelief& relief_of(const ScanModel& scan) {
    return scan.relief.get(0, [&] { return find_relief(scan); });
}

}  // namespace gravreg
