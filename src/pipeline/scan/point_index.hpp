// Neighbour searches in a cloud, over the C kernels.
#pragma once

#include <Eigen/Core>
#include <new>
#include <optional>
#include <vector>

#include "kernels/kernels.h"

namespace gravreg {

using Points = std::vector<Eigen::Vector3f>;

inline const float* packed(const Points& points) {
    return reinterpret_cast<const float*>(points.data());
}
inline float* packed(Points& points) {
    return reinterpret_cast<float*>(points.data());
}

/// The kernels report a lack of memory by returning false.
inline void require_memory(bool done) {
    if (!done) throw std::bad_alloc();
}

class PointIndex {
public:
    /// A search within two voxels then touches at most eight buckets.
    static constexpr float kBucketVoxels = 4;

    /// For a cloud that is thinned on this voxel size. `corner` is that of any bucket.
    PointIndex(const Points& points, float voxel, bool portable,
               const Eigen::Vector3f& corner = Eigen::Vector3f::Zero())
        : kernels_(gk_select_kernels(portable)) {
        require_memory(gk_index_build(&index_, packed(points), points.size(), kBucketVoxels * voxel, corner.data()));
    }
    ~PointIndex() { gk_index_release(&index_); }
    PointIndex(const PointIndex&) = delete;
    PointIndex& operator=(const PointIndex&) = delete;

    const gk_index& raw() const { return index_; }
    const gk_kernels& kernels() const { return *kernels_; }
    Eigen::Vector3f point_at(std::uint32_t place) const { return {index_.x[place], index_.y[place], index_.z[place]}; }

    std::optional<Eigen::Vector3f> nearest(const Eigen::Vector3f& query, float radius) const {
        const std::int32_t place = kernels_->nearest(&index_, query.data(), radius);
        if (place < 0) return std::nullopt;
        return point_at(static_cast<std::uint32_t>(place));
    }
    /// For `nearest_each` of the kernels.
    gk_query query(const Eigen::Vector3f& place, float radius) const {
        return {&index_, {place.x(), place.y(), place.z()}, radius, -1};
    }

private:
    const gk_kernels* kernels_;
    gk_index index_{};
};

}  // namespace gravreg
