// Where a scan shows that there is nothing.
#pragma once

#include <unordered_map>

#include "pipeline/point_index.hpp"

namespace gravreg {

/// What a scanner saw: the space between it and its nearest return in each direction is empty.
class Sight {
public:
    Sight(const Points& points, float voxel, const Eigen::Vector3f& scanner);

    const Eigen::Vector3f& scanner() const { return scanner_; }
    /// Whether the scanner saw past `place` by more than `margin`. A direction with no return tells nothing: it may
    /// be glass, or cropped.
    bool sees_through(const Eigen::Vector3f& place, float margin) const;
    /// Whether something stands well in front of `place`.
    bool hides(const Eigen::Vector3f& place) const;
    /// Whether there is a return in the direction of `place`, and nothing hides it.
    bool reaches(const Eigen::Vector3f& place) const;
    std::size_t memory_bytes() const { return ranges_.size() * sizeof(float); }

private:
    float range_along(const Eigen::Vector3f& offset) const;

    Eigen::Vector3f scanner_;
    float voxel_;
    std::vector<float> ranges_;
};

/// For a cloud without a known scanner: where open floor was scanned, whatever stood on it would have been too.
class FloorPlan {
public:
    FloorPlan(const Points& points, float voxel);

    /// Whether `place` is a little above level floor, with nothing around it.
    bool is_open(const Eigen::Vector3f& place) const;
    /// The lowest point of the column through `place`.
    std::optional<float> floor_at(const Eigen::Vector3f& place) const;
    std::size_t memory_bytes() const { return columns_.size() * 64; }

private:
    struct Column {
        float floor;
        float ceiling;  ///< the lowest point that is clear of the floor
    };

    std::uint64_t key_of(const Eigen::Vector3f& place, int right = 0, int up = 0) const;

    float cell_;
    std::unordered_map<std::uint64_t, Column> columns_;
};

}  // namespace gravreg
