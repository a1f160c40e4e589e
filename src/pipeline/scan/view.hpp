// What one scan saw: its surfaces, and the space that it found empty. The judge needs nothing else.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

struct View {
    Surface surface;
    /// From the scanner, or else from some place in the open; none if the cloud has no such place.
    std::optional<RangeImage> free_space;
    bool has_scanner = false;  ///< `free_space` is drawn from the scanner, which saw the whole cloud
    float voxel = 0;           ///< the finest grid on which the scan forms surfaces
    Eigen::Vector3d apparent_up = Eigen::Vector3d::UnitZ();  ///< by the scan's own floors and walls

    const RangeImage* scanner() const { return has_scanner && free_space ? &*free_space : nullptr; }

    /// Whether a sample of another scan, moved to `place` and `normal`, turns its back on this scan's scanner. Any
    /// surface that this scan has there is then another one, such as the other face of a wall.
    bool faces_away(const Sample& sample, const Eigen::Vector3f& place, const Eigen::Vector3f& normal) const {
        if (!sample.sided || scanner() == nullptr) return false;
        const Eigen::Vector3f ray = place - scanner()->viewpoint();
        const float along = normal.dot(ray);
        return along > 0 && along * along > kLeastSidedCosine * kLeastSidedCosine * ray.squaredNorm();
    }

    /// Whether one of this scan's own points may be an image in a mirror, which nothing can contradict.
    bool may_be_image(const Eigen::Vector3f& point) const {
        if (scanner() == nullptr) return false;
        return std::isinf(scanner()->range_along(point - scanner()->viewpoint()));
    }

    std::size_t memory_bytes() const {
        return surface.samples.size() * sizeof(Sample) + surface.index.memory_bytes() +
               (free_space ? free_space->memory_bytes() : 0);
    }
};

}  // namespace gravreg
