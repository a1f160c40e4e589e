#include "pipeline/surface.hpp"

#include "kernels/eigen3.h"
#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostStructure = 5000;
constexpr std::size_t kMostFlat = 2500;
constexpr std::size_t kMostTried = 60000;
constexpr float kEvenVoxels = 4;

constexpr float kFlatCosine = 0.94F;    // 20 degrees
constexpr float kLevelCosine = 0.985F;  // 10 degrees
constexpr int kLeastNeighbours = 5;
constexpr int kLeastIfSolid = 9;  // a full surface has about 12, and two wires side by side have 7

/// Ratios of a neighbourhood's eigenvalues: the least to their sum, and the middle one to the largest.
constexpr double kMostRoughness = 0.08;
constexpr double kLeastWidth = 0.1;

/// Foliage lands on foliage under many poses, so only a little of it is kept: enough to judge a scan with nothing else.
constexpr std::size_t kRoughKeptOneIn = 16;

enum class Shape { kNone, kSmooth, kRough };

/// Tries wider neighbourhoods where the scan is sparse, or is only a ring of a spinning sensor.
Shape shape_at(const Pyramid& pyramid, const Sight* sight, Sample& sample) {
    for (const float scale : {1.0F, 2.0F, 4.0F}) {
        const Level& level = pyramid.at(scale * pyramid.surface().voxel);
        gk_spread spread;
        level.index->kernels().spread(&level.index->raw(), sample.point.data(), 2 * level.voxel, &spread);
        if (spread.count < kLeastNeighbours - 1) continue;
        double values[3];
        gk_eigenvalues(spread.covariance, values);
        Eigen::Vector3d axis;
        if (values[1] < kLeastWidth * values[2]) {
            gk_eigenvector(spread.covariance, values[2], axis.data());
            if (std::abs(axis.z()) < kFlatCosine) continue;
            // A thin pole: take the side that was seen, or else any side.
            const Eigen::Vector3f away = sample.point - (sight != nullptr ? sight->scanner() : Eigen::Vector3f::Zero());
            const float azimuth = std::atan2(away.y(), away.x());
            sample.normal = {std::cos(azimuth), std::sin(azimuth), 0};
            return Shape::kSmooth;
        }
        if (spread.count < kLeastNeighbours) continue;
        gk_eigenvector(spread.covariance, values[0], axis.data());
        sample.normal = axis.cast<float>();
        sample.solid = spread.count >= kLeastIfSolid;
        return values[0] < kMostRoughness * (values[0] + values[1] + values[2]) ? Shape::kSmooth : Shape::kRough;
    }
    return Shape::kNone;
}

}  // namespace

Surface sample_surface(const Pyramid& pyramid, const Sight* sight) {
    const Points& points = pyramid.surface().points;
    const SpreadOrder order(points.size());
    // Every other sample is drawn by coarse voxel, or the far parts of a scan, where its points are sparse, would have
    // too little say against the scanner's own surroundings.
    const Level& coarse = pyramid.at(kEvenVoxels * pyramid.surface().voxel);
    const SpreadOrder coarse_order(coarse.points.size());
    const auto place = [&](std::size_t i) {
        if (i % 2 == 0 || i / 2 >= coarse.points.size()) return points[order[i]];
        return pyramid.surface()
            .index->nearest(coarse.points[coarse_order[i / 2]], 2 * pyramid.surface().voxel)
            .value_or(points[order[i]]);
    };
    Surface surface;
    std::size_t rough = 0;
    std::size_t level = 0;
    std::size_t i = 0;
    for (; i < std::min(points.size(), kMostTried); ++i) {
        if (surface.structure.size() == kMostStructure && surface.flat.size() >= kMostFlat / 2) break;
        Sample sample{place(i), Eigen::Vector3f::Zero(), false, false, false};
        const Shape shape = shape_at(pyramid, sight, sample);
        if (shape == Shape::kNone || (shape == Shape::kRough && ++rough % kRoughKeptOneIn != 0)) continue;
        sample.smooth = shape == Shape::kSmooth;
        level += sample.smooth && std::abs(sample.normal.z()) > kLevelCosine ? 1 : 0;
        if (sight != nullptr) {
            const float facing = sample.normal.dot((sight->scanner() - sample.point).normalized());
            if (facing < 0) sample.normal = -sample.normal;
            sample.faces_scanner = sample.smooth && std::abs(facing) > 0.1F && !sight->hides(sample.point);
        }
        if (std::abs(sample.normal.z()) < kFlatCosine) {
            if (surface.structure.size() < kMostStructure) surface.structure.push_back(sample);
        } else if (surface.flat.size() < kMostFlat && sample.smooth) {
            surface.flat.push_back(sample);
        }
    }
    surface.level_share = static_cast<double>(level) / static_cast<double>(std::max<std::size_t>(i, 1));
    return surface;
}

Eigen::Vector3d apparent_up(const Surface& surface) {
    // With up = (a, b, 1), a floor's normal asks for (a, b) = (nx, ny) / nz, and a wall's for a nx + b ny = -nz.
    Eigen::Vector2d lean = Eigen::Vector2d::Zero();
    for (const double tolerance : {0.15, 0.1, 0.06, 0.04, 0.03, 0.03}) {
        Eigen::Matrix2d normal_matrix = Eigen::Matrix2d::Identity();
        Eigen::Vector2d right_side = Eigen::Vector2d::Zero();
        const auto add = [&](const Eigen::Vector2d& row, double wanted) {
            const double miss = (row.dot(lean) - wanted) / tolerance;
            const double weight = 1 / ((1 + miss * miss) * (1 + miss * miss));
            normal_matrix += weight * row * row.transpose();
            right_side += weight * wanted * row;
        };
        for (const Sample& sample : surface.flat) {
            add(Eigen::Vector2d::UnitX(), sample.normal.x() / sample.normal.z());
            add(Eigen::Vector2d::UnitY(), sample.normal.y() / sample.normal.z());
        }
        for (const Sample& sample : surface.structure) add(sample.normal.head<2>().cast<double>(), -sample.normal.z());
        lean = normal_matrix.inverse() * right_side;
    }
    return lean.homogeneous().normalized();
}

}  // namespace gravreg
