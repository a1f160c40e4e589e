// The walls around a scanner, and whether what it saw behind one is an image of its own side.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

/// Samples that must land, when bent at a wall, to show that it reflects.
constexpr int kLeastLanded = 8;
/// Slacks behind the face of its wall.
constexpr int kDeepestPane = 6;

/// About the scanner, as are all places below.
struct Wall {
    std::uint16_t plane = 0;
    std::size_t count = 0;
    float area = 0;
    Eigen::Vector3f normal = Eigen::Vector3f::Zero();  ///< towards the scanner
    Eigen::Vector3f centre = Eigen::Vector3f::Zero();
    Eigen::AlignedBox3f box;

    float height_of(const Eigen::Vector3f& place) const { return normal.dot(place - centre); }
    Eigen::Vector3f crossing(const Eigen::Vector3f& from, const Eigen::Vector3f& to) const {
        return from + height_of(from) / (height_of(from) - height_of(to)) * (to - from);
    }
};

class Walls {
public:
    /// `surface` and `free_space` must outlast it.
    Walls(Surface& surface, const RangeImage& free_space, float voxel);

    /// The largest first.
    const std::vector<Wall>& all() const { return walls_; }
    const Surface& surface() const { return surface_; }
    /// How far a place may lie off a wall, and be on it.
    float slack() const { return slack_; }
    Eigen::Vector3f ray_of(const Sample& sample) const { return sample.point - scanner_; }

    bool passes_through(const Wall& wall, const Eigen::AlignedBox3f& box, const Eigen::Vector3f& ray) const;
    /// Those that are seen through its frame, in their order.
    std::vector<Sample*> samples_behind(const Wall& wall) const;
    /// 1 if the sample's ray, bent at the wall, ends on a surface; -1 if it cannot end there; 0 out of the scanner's
    /// sight.
    int bears_out(const Wall& wall, const Sample& sample) const;
    /// Gives the reflector's number. An image may pass for one in a second wall too, but its ray is bent at the first
    /// that it meets.
    std::int8_t mark(const Wall& wall, const std::vector<Sample*>& images);

private:
    /// A window has a lintel, a parapet and curtains around it, and no one plane of those need enclose it.
    Eigen::AlignedBox3f frame_of(const Wall& wall) const;
    const Sample* sample_at(const Eigen::Vector3f& place) const;
    bool is_blocked(const Eigen::Vector3f& from, const Eigen::Vector3f& to) const;

    Surface& surface_;
    const RangeImage& free_space_;
    float slack_;
    Eigen::Vector3f scanner_;
    std::vector<Wall> walls_;
};

}  // namespace gravreg
