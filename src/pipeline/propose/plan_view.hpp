// A scan seen from above: pieces of wall or of slope, each with the way that it faces, and the heights of its floors.
#pragma once

#include "kernels/plan_vote.h"
#include "pipeline/propose/hypothesis.hpp"

namespace gravreg {

enum class Relief { kWalls, kTerrain };

class PlanView {
public:
    /// Levelled, and centred on the share `extent` of the relief.
    PlanView(const View& view, const Eigen::Vector3d& up, Relief relief, float extent);

    const Pose& from_local() const { return from_local_; }
    float radius() const { return radius_; }
    /// Sorted by facing. With `both_sides`, each piece of wall also faces the other way.
    std::vector<gk_wall> elements(float cell, bool both_sides) const;
    /// In the plan's frame.
    const std::vector<Sample>& steep_samples() const { return steep_; }
    /// Floors, ceilings and ground, in the plan's frame; every prefix is spread over them.
    const std::vector<Sample>& level_samples() const { return level_; }

private:
    std::vector<gk_wall> walls(float cell, bool both_sides) const;
    std::vector<gk_wall> slopes(float cell) const;

    Relief relief_;
    Pose from_local_ = Pose::Identity();
    float radius_ = 0;
    std::vector<Sample> steep_;
    std::vector<Sample> level_;
};

/// The cells of a square about the plan's origin.
struct PlanGrid {
    PlanGrid(float radius, float cell_size) : cell(cell_size), half(static_cast<int>(radius / cell_size) + 2) {}

    int width() const { return 2 * half; }
    std::size_t size() const { return static_cast<std::size_t>(width()) * static_cast<std::size_t>(width()); }
    /// Negative outside the square, and on its outermost cells.
    int cell_of(const Eigen::Vector3f& place) const {
        const float x = place.x() / cell + static_cast<float>(half), y = place.y() / cell + static_cast<float>(half);
        const auto last = static_cast<float>(width() - 1);
        return x >= 1 && y >= 1 && x < last && y < last ? static_cast<int>(y) * width() + static_cast<int>(x) : -1;
    }

    float cell;
    int half;
};

}  // namespace gravreg
