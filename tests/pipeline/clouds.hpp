// Clouds whose every surface is known, and what users do to clouds before they align them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <vector>

namespace gravreg::test {

using Xyz = std::vector<double>;
using Place = std::array<double, 3>;

struct Box {
    Place low;
    Place high;
};

/// A room 7 wide and 3 high, with a corner at the origin.
struct Room {
    double length = 12;
    std::vector<Box> things = {};

    /// As a scanner at (x, y, 1.5) sees it, in the scanner's frame.
    Xyz scan(double x, double y, double step_deg = 0.6) const {
        const double step = step_deg * std::acos(-1.0) / 180;
        Xyz xyz;
        for (int column = 0; column * step_deg < 360; ++column) {
            for (int row = 0; row * step_deg < 150; ++row) {
                const double azimuth = step * column, elevation = step * (row - 60 / step_deg);
                const Place ray{std::cos(azimuth) * std::cos(elevation), std::sin(azimuth) * std::cos(elevation),
                                std::sin(elevation)};
                double range = crossing({{0, 0, 0}, {length, 7, 3}}, {x, y, 1.5}, ray).second;
                for (const Box& thing : things) {
                    const auto [in, out] = crossing(thing, {x, y, 1.5}, ray);
                    if (in > 0 && in < out) range = std::min(range, in);
                }
                xyz.insert(xyz.end(), {range * ray[0], range * ray[1], range * ray[2]});
            }
        }
        return xyz;
    }

private:
    /// The ranges at which a ray enters and leaves.
    static std::pair<double, double> crossing(const Box& box, const Place& from, const Place& ray) {
        double in = -1e9, out = 1e9;
        for (std::size_t k = 0; k < 3; ++k) {
            const double along = ray[k] == 0 ? 1e-30 : ray[k];
            const double a = (box.low[k] - from[k]) / along, b = (box.high[k] - from[k]) / along;
            in = std::max(in, std::min(a, b));
            out = std::min(out, std::max(a, b));
        }
        return {in, out};
    }
};

template <class Keep>
Xyz points_where(const Xyz& xyz, Keep keep) {
    Xyz kept;
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
        const Place point{xyz[i], xyz[i + 1], xyz[i + 2]};
        if (keep(point)) kept.insert(kept.end(), point.begin(), point.end());
    }
    return kept;
}

/// The first point of each voxel, so that density no longer shows where the scanner stood.
inline Xyz thinned(const Xyz& xyz, double voxel) {
    std::set<Place> seen;
    return points_where(xyz, [&](const Place& p) {
        return seen.insert({std::floor(p[0] / voxel), std::floor(p[1] / voxel), std::floor(p[2] / voxel)}).second;
    });
}

inline Xyz cropped(const Xyz& xyz, double range) {
    return points_where(xyz, [&](const Place& p) { return std::hypot(p[0], p[1], p[2]) < range; });
}

/// Adds fifty points about a place, as a reflection does.
inline Xyz with_strays(Xyz xyz, const Place& place) {
    for (int i = 0; i < 50; ++i) {
        for (std::size_t k = 0; k < 3; ++k) xyz.push_back(place[k] + 0.3 * std::sin(i * (1.7 + 2.3 * k) + k));
    }
    return xyz;
}

}  // namespace gravreg::test
