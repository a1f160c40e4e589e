#include "pipeline/scan/voxel_choice.hpp"

#include <cmath>

#include "base/statistics.hpp"
#include "io/array_reader.hpp"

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

/// Text and compressed files cannot be sampled at given points, as binary files and arrays are. So a scan that is cheap
/// to hold is sampled in memory, and gets the same voxel size in any format.
std::vector<double> sample_of(io::ScanReader& reader) {
    constexpr std::size_t kMostHeld = 8 * kSampled;
    if (reader.header().expected_points > kMostHeld) return reader.sample_points(kSampled);
    std::vector<double> xyz = reader.sample_points(2 * kMostHeld);  // the count may be an estimate
    std::size_t finite = 0;
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
        for (std::size_t axis = 0; axis < 3; ++axis) xyz[3 * finite + axis] = xyz[i + axis];
        finite += std::isfinite(xyz[i] + xyz[i + 1] + xyz[i + 2]) ? 1 : 0;
    }
    return io::open_array({xyz.data(), finite, true, 3 * sizeof(double), sizeof(double), {}})->sample_points(kSampled);
}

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
    reader.require_lengths();
    const std::vector<Point> points = usable_points(sample_of(reader));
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
