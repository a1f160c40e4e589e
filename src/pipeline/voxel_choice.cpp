#include "pipeline/voxel_choice.hpp"

#include <cmath>

#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

using Point = std::array<double, 3>;

constexpr std::size_t kSampled = 32768;
constexpr std::size_t kCounted = 4096;

/// The rule: find the box size at which the counted points fill a quarter as many boxes, and divide it by twelve. That
/// follows the area of the surface, so a long corridor, a second cluster far away or a few strays do not inflate it.
constexpr double kPointsPerBox = 4;
constexpr double kVoxelsPerBox = 12;
constexpr double kLadderUnit = 0.1;

std::vector<Point> usable_points(const std::vector<double>& xyz) {
    std::vector<Point> points;
    const SpreadOrder order(xyz.size() / 3);
    for (std::size_t i = 0; i < xyz.size() / 3 && points.size() < kCounted; ++i) {
        const double* p = &xyz[3 * order[i]];
        const bool no_return = p[0] == 0 && p[1] == 0 && p[2] == 0;
        if (std::isfinite(p[0] + p[1] + p[2]) && !no_return) points.push_back({p[0], p[1], p[2]});
    }
    return points;
}

/// By hashing into a bitmap large enough that few boxes collide.
std::size_t count_boxes(const std::vector<Point>& points, const Point& centre, double size) {
    constexpr int kBits = 18;
    std::vector<bool> seen(std::size_t{1} << kBits);
    std::size_t count = 0;
    for (const Point& point : points) {
        std::uint64_t hash = 0;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            // The median lies in the middle of a box: on an edge, a level floor would fill two layers.
            const double box = std::clamp((point[axis] - centre[axis]) / size, -1e9, 1e9) + 2e9 + 0.5;
            hash = (hash ^ hash >> 32U) + static_cast<std::uint64_t>(box);
            hash *= 0x9E3779B97F4A7C15U;
        }
        count += seen[hash >> (64 - kBits)] ? 0 : 1;
        seen[hash >> (64 - kBits)] = true;
    }
    return count;
}

}  // namespace

ScanProbe probe_scan(io::ScanReader& reader) {
    const std::vector<Point> points = usable_points(reader.sample_points(kSampled));
    ScanProbe probe;
    std::vector<double> values(points.size());
    for (std::size_t axis = 0; axis < 3; ++axis) {
        for (std::size_t i = 0; i < points.size(); ++i) values[i] = points[i][axis];
        probe.centre[axis] = quantile(values, 0.5);
    }

    // Bisect for the lowest rung of the ladder whose boxes, half a rung up, are few enough.
    int too_fine = -32;
    int enough = 32;
    while (enough - too_fine > 1) {
        const int rung = (too_fine + enough) / 2;
        const double box = std::ldexp(kLadderUnit, rung) * kVoxelsPerBox * std::sqrt(2.0);
        const auto boxes = static_cast<double>(count_boxes(points, probe.centre, box));
        (boxes > std::max(1.0, static_cast<double>(points.size()) / kPointsPerBox) ? too_fine : enough) = rung;
    }
    const bool has_extent = too_fine > -32;
    probe.voxel = has_extent ? std::ldexp(kLadderUnit, enough) : kLadderUnit;
    return probe;
}

}  // namespace gravreg
