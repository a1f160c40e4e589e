// Where a scan shows that there is nothing.
#pragma once

#include <limits>

#include "kernels/range_image.h"
#include "pipeline/scan/pyramid.hpp"

namespace gravreg {

/// What a range image has in the direction of a place. If it is all zero, it tells nothing.
struct Sight : gk_sight {
    /// How far past the place the space is empty: negative if something stands in front of it, and 0 without a return.
    float clearance() const { return seen < std::numeric_limits<float>::infinity() ? seen - range : 0; }
    /// Whether something stands well in front of the place, even if that is `slack` nearer.
    bool is_hidden(float slack) const {
        constexpr float kGrazing = 1.3F;  // more than ground at a grazing angle spans in a pixel and its neighbours
        return range > kGrazing * seen + slack;
    }
};

/// The space between a viewpoint and the nearest return in each direction is empty. A pixel holds the least range of
/// all the rays around it, so neither an edge nor a gap between rays passes for empty space.
class RangeImage {
public:
    RangeImage(const Pyramid& pyramid, const Eigen::Vector3f& viewpoint);

    /// From the GK_RANGE_PIXELS ranges of another.
    RangeImage(const Eigen::Vector3f& viewpoint, std::vector<float> ranges)
        : viewpoint_(viewpoint), columns_(GK_RANGE_COLUMNS), ranges_(std::move(ranges)) {}

    const std::vector<float>& ranges() const { return ranges_; }
    /// A copy with pixels `factor` times as wide and high, a power of two. It knows less, and is as safe.
    RangeImage reduced(int factor) const;

    const Eigen::Vector3f& viewpoint() const { return viewpoint_; }
    /// How far the space is empty along `ray`. Infinite without a return, which tells nothing: it may be glass, or
    /// cropped.
    float range_along(const Eigen::Vector3f& ray) const {
        return ranges_[static_cast<std::size_t>(gk_range_pixel(ray.x(), ray.y(), ray.z(), columns_))];
    }
    Sight look(const Eigen::Vector3f& place) const {
        const Eigen::Vector3f ray = place - viewpoint_;
        return {{ray.norm(), range_along(ray)}};
    }
    /// The same for many places, several times as fast.
    void look(const Eigen::Vector3f* places, std::size_t count, Sight* sights) const {
        static_assert(sizeof(Sight) == sizeof(gk_sight));
        gk_range_look(ranges_.data(), columns_, viewpoint_.data(), reinterpret_cast<const float*>(places), count,
                      sights);
    }
    float clearance(const Eigen::Vector3f& place) const { return look(place).clearance(); }
    /// Where the empty space of a pixel ends, about the viewpoint; at the viewpoint without a return.
    Eigen::Vector3f end_of(int pixel) const;
    /// Forgets a pixel's return.
    void erase(int pixel) { ranges_[static_cast<std::size_t>(pixel)] = std::numeric_limits<float>::infinity(); }
    std::size_t memory_bytes() const { return ranges_.size() * sizeof(float); }

private:
    RangeImage(const Eigen::Vector3f& viewpoint, int columns);

    Eigen::Vector3f viewpoint_;
    int columns_;
    std::vector<float> ranges_;
};

}  // namespace gravreg
