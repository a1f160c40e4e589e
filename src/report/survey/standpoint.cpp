#include "report/survey/standpoint.hpp"

#include <algorithm>
#include <array>
#include <bitset>

#include "base/statistics.hpp"

namespace gravreg::report {
namespace {

constexpr std::size_t kSamplePoints = 500;
// Lengths are in metres.
constexpr float kBin = 0.05F;
constexpr int kBinsBelow = 64, kBinsAbove = 240;  // from the scanner
constexpr int kBinsBeside = 4;                    // a surface this near its own height is neither floor nor ceiling
constexpr float kFloorRadius = 3;
constexpr float kCeilingRadius = 5;  // wide, as some scanners cannot look straight up
constexpr double kUsualHeight = 1.5;

/// Points by height. A level surface is a peak, and walls add the same to every bin.
template <std::size_t kBins>
struct Heights {
    std::array<int, kBins> counts{};
    std::array<double, kBins> sums{};
    std::array<std::bitset<8>, kBins> octants{};  ///< of the plan about the scanner

    void add(float bin, const Eigen::Vector3f& point) {
        if (!(bin >= 0 && bin < kBins)) return;
        ++counts[static_cast<int>(bin)];
        sums[static_cast<int>(bin)] += point.z();
        octants[static_cast<int>(bin)].set(4 * (point.x() > 0) + 2 * (point.y() > 0) +
                                           (std::abs(point.x()) > std::abs(point.y())));
    }
    /// Of a bin and the next, as a surface may straddle two.
    int count(int bin) const { return counts[bin] + counts[bin + 1]; }
    double mean(int bin) const { return (sums[bin] + sums[bin + 1]) / count(bin); }
};

/// The lowest of the large surfaces, so that a bed or a table is not taken for it.
std::optional<double> floor_in(const Heights<kBinsBelow>& heights) {
    int most = 0;
    for (int bin = 0; bin < kBinsBelow - kBinsBeside; ++bin) most = std::max(most, heights.count(bin));
    if (most == 0) return std::nullopt;
    int bin = 0;
    while (2 * heights.count(bin) < most) ++bin;
    return heights.mean(bin);
}

/// The largest surface that lies all round, as no balcony does, and stands out sharply from what is just under and over
/// it, as no tree's crown does.
std::optional<double> ceiling_in(const Heights<kBinsAbove>& heights) {
    constexpr int kFewestPoints = 30, kContrast = 3, kGap = 4, kFewestOctants = 7;
    std::optional<int> best;
    for (int bin = kBinsBeside; bin < kBinsAbove - kGap - 1; ++bin) {
        if ((heights.octants[bin] | heights.octants[bin + 1]).count() < kFewestOctants) continue;
        const int count = heights.count(bin), around = heights.count(bin - kGap) + heights.count(bin + kGap);
        if (count >= kFewestPoints && count > kContrast * around && (!best || count > heights.count(*best))) best = bin;
    }
    return best ? std::optional(heights.mean(*best)) : std::nullopt;
}

/// Indoors, the far points are what windows show or mirror, and would leave the building small on its sheet.
void drop_far(std::vector<Eigen::Vector3f>& points) {
    constexpr float kReach = 2.2F;  // times the median range
    std::vector<float> ranges(points.size());
    std::transform(points.begin(), points.end(), ranges.begin(), [](const auto& point) { return point.norm(); });
    const float reach = kReach * quantile(ranges, 0.5);
    points.erase(std::remove_if(points.begin(), points.end(), [&](const auto& point) { return point.norm() > reach; }),
                 points.end());
}

std::vector<Eigen::Vector3f> every_nth(const std::vector<Eigen::Vector3f>& points) {
    std::vector<Eigen::Vector3f> few;
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / kSamplePoints) few.push_back(points[i]);
    return few;
}

}  // namespace

Standpoint standpoint_of(std::size_t station, const site::PlanLayer& layer, double metre) {
    Heights<kBinsBelow> below;
    Heights<kBinsAbove> above;
    std::vector<Eigen::Vector3f> some, walls;
    const std::size_t stride = 1 + layer.points.size() / (16 * kSamplePoints);
    const auto scale = static_cast<float>(1 / metre);
    std::size_t skip = 1;
    for_each_point(layer, Eigen::Matrix3d::Identity(), [&](const Eigen::Vector3f& point) {
        const float radius_squared = (scale * point.head<2>()).squaredNorm(), bin = point.z() * (scale / kBin);
        if (radius_squared < kFloorRadius * kFloorRadius) below.add(bin + kBinsBelow, point);
        if (radius_squared < kCeilingRadius * kCeilingRadius) above.add(bin, point);
        if (--skip > 0) return;
        some.push_back(point);
        skip = stride;
    });
    const double floor = floor_in(below).value_or(-kUsualHeight * metre);
    for (const Eigen::Vector3f& point : some) {
        if (point.z() > floor + kCutLow * metre && point.z() < floor + kCutHigh * metre) walls.push_back(point);
    }
    std::optional<double> ceiling = ceiling_in(above);
    if (ceiling) {
        *ceiling += layer.position.z();
        drop_far(some);
    }
    return {station,         layer.position,  true, layer.position.z() + floor, ceiling, layer.spacing,
            every_nth(some), every_nth(walls)};
}

}  // namespace gravreg::report
