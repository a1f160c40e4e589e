#include "pipeline/refine/turned_surfaces.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Geometry>
#include <algorithm>
#include <map>

#include "pipeline/scan/surface.hpp"

namespace gravreg {
namespace {

/// Radians: more than ICP leaves of a pose's own turn. A door that swung less is within 5 mm at its edge.
constexpr double kLeastTurn = 0.005;
/// Standard errors of the turn.
constexpr double kSignificance = 5;
constexpr double kFittedTerms = 3;
constexpr double kReachVoxels = 2;

/// Of the gaps of one surface, about the first.
struct Moments {
    const FlatGap* first = nullptr;
    double count = 0;
    Eigen::Vector3d normals = Eigen::Vector3d::Zero();
    Eigen::Vector4d sum = Eigen::Vector4d::Zero();  ///< of place and gap
    Eigen::Matrix4d squares = Eigen::Matrix4d::Zero();
    Eigen::AlignedBox3d box;

    void add(const FlatGap& gap) {
        if (first == nullptr) first = &gap;
        const double side = gap.normal.dot(first->normal) < 0 ? -1 : 1;
        Eigen::Vector4d row;
        row << gap.place - first->place, side * gap.gap;
        ++count;
        normals += side * gap.normal;
        box.extend(gap.place);
        sum += row;
        squares += row * row.transpose();
    }

    /// The sampling breaks a surface that is grazed, or that lies apart in the two scans, into many small ones.
    bool takes_in(const FlatGap& gap, double voxel) const {
        return gap.surface == first->surface || (box.exteriorDistance(gap.place) < kReachVoxels * voxel &&
                                                 std::abs(gap.normal.dot(first->normal)) > kSameFacingCosine);
    }

    bool has_turned(double voxel) const {
        if (count <= 2 * kFittedTerms) return false;
        // What moves a place off its surface, as noise or a ledge does, moves its gap too. That is no turn.
        Eigen::Matrix4d flatten = Eigen::Matrix4d::Identity();
        flatten.topLeftCorner<3, 3>() -= normals * normals.transpose() / normals.squaredNorm();
        const Eigen::Matrix4d spread = flatten * (squares - sum * sum.transpose() / count) * flatten / count;
        const Eigen::Vector3d with_gap = spread.topRightCorner<3, 1>();
        // Across less than a voxel, a slope means nothing.
        const Eigen::Matrix3d extent = spread.topLeftCorner<3, 3>() + voxel * voxel * Eigen::Matrix3d::Identity();
        const Eigen::Vector3d slope = extent.ldlt().solve(with_gap);
        const double explained = slope.dot(with_gap), left = spread(3, 3) - explained;
        return slope.norm() > kLeastTurn && (count - kFittedTerms) * explained > kSignificance * kSignificance * left;
    }
};

}  // namespace

std::vector<bool> on_turned_surfaces(const std::vector<FlatGap>& gaps, double voxel) {
    std::map<std::uint32_t, Moments> surfaces;
    for (const FlatGap& gap : gaps) surfaces[gap.surface].add(gap);
    std::vector<bool> turned(gaps.size());
    for (const auto& [number, surface] : surfaces) {
        if (!surface.has_turned(voxel)) continue;
        for (std::size_t i = 0; i < gaps.size(); ++i) turned[i] = turned[i] || surface.takes_in(gaps[i], voxel);
    }
    const auto count = static_cast<std::size_t>(std::count(turned.begin(), turned.end(), true));
    return 2 * count < gaps.size() ? turned : std::vector<bool>(gaps.size());
}

}  // namespace gravreg
