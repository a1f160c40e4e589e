#include "pipeline/free_space.hpp"

#include <cmath>
#include <limits>

#include "kernels/range_image.h"

namespace gravreg {
namespace {

constexpr float kInfinity = std::numeric_limits<float>::infinity();

/// In plan cells: how far above open floor the space is taken to be empty, and how rough a floor may be.
constexpr float kReach = 10;
constexpr float kRoughness = 1;

}  // namespace

Sight::Sight(const Points& points, float voxel, const Eigen::Vector3f& scanner)
    : scanner_(scanner), voxel_(voxel), ranges_(GK_RANGE_PIXELS) {
    // Discs of this size close the gaps between centroids, and the widening covers the error of a pose.
    gk_range_draw(packed(points), points.size(), scanner.data(), 0.7F * voxel, ranges_.data());
    // Between rays that are wider apart than pixels, a surface at a grazing angle is as near as the nearer return.
    gk_range_bridge(ranges_.data());
    gk_range_widen(ranges_.data());
}

float Sight::range_along(const Eigen::Vector3f& offset) const {
    return ranges_[static_cast<std::size_t>(gk_range_pixel(offset.data()))];
}

bool Sight::sees_through(const Eigen::Vector3f& place, float margin) const {
    const Eigen::Vector3f offset = place - scanner_;
    const float seen = range_along(offset);
    return seen < kInfinity && 1.01F * offset.norm() + margin + voxel_ < seen;
}

bool Sight::hides(const Eigen::Vector3f& place) const {
    const Eigen::Vector3f offset = place - scanner_;
    return offset.norm() > 1.3F * range_along(offset) + 3 * voxel_;
}

bool Sight::reaches(const Eigen::Vector3f& place) const {
    return range_along(place - scanner_) < kInfinity && !hides(place);
}

FloorPlan::FloorPlan(const Points& points, float voxel) : cell_(2 * voxel) {
    columns_.reserve(points.size() / 4);
    std::vector<Column*> homes;
    homes.reserve(points.size());
    for (const Eigen::Vector3f& point : points) {
        homes.push_back(&columns_.try_emplace(key_of(point), Column{kInfinity, kInfinity}).first->second);
        homes.back()->floor = std::min(homes.back()->floor, point.z());
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
        const float z = points[i].z();
        if (z > homes[i]->floor + kRoughness * cell_) homes[i]->ceiling = std::min(homes[i]->ceiling, z);
    }
}

std::uint64_t FloorPlan::key_of(const Eigen::Vector3f& place, int right, int up) const {
    const auto number = [&](float coordinate) {
        return static_cast<std::int64_t>(std::clamp(static_cast<double>(coordinate / cell_), -1e9, 1e9) + 2e9);
    };
    return static_cast<std::uint64_t>(number(place.x()) + right) << 32U |
           static_cast<std::uint64_t>(number(place.y()) + up);
}

std::optional<float> FloorPlan::floor_at(const Eigen::Vector3f& place) const {
    const auto found = columns_.find(key_of(place));
    if (found == columns_.end()) return std::nullopt;
    return found->second.floor;
}

bool FloorPlan::is_open(const Eigen::Vector3f& place) const {
    const std::optional<float> floor = floor_at(place);
    if (!floor || place.z() < *floor + 2 * kRoughness * cell_ || place.z() > *floor + kReach * cell_) {
        return false;
    }
    for (int right = -1; right <= 1; ++right) {
        for (int up = -1; up <= 1; ++up) {
            const auto found = columns_.find(key_of(place, right, up));
            const bool open = found != columns_.end() && std::abs(found->second.floor - *floor) < kRoughness * cell_ &&
                              found->second.ceiling > place.z() + kRoughness * cell_;
            if (!open) return false;
        }
    }
    return true;
}

}  // namespace gravreg
