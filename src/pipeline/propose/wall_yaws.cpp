#include "pipeline/propose/wall_yaws.hpp"

#include <numeric>

namespace gravreg {
namespace {

constexpr int kBins = 360;
constexpr int kLeastApart = 5;  // bins
constexpr float kLeastContrast = 1.3F;

using Histogram = std::array<float, kBins>;

/// Of the ways that smooth walls face, blurred by about a degree.
Histogram facings_of(const std::vector<Sample>& samples, bool both_sides) {
    Histogram counts{};
    for (const Sample& sample : samples) {
        if (sample.shape != Shape::kSmooth || std::abs(sample.normal.z()) > 0.5F) continue;
        const float at = static_cast<float>(std::atan2(sample.normal.y(), sample.normal.x()) / kDegree) + kBins;
        const int nearest = static_cast<int>(std::lround(at));
        for (int bin = nearest - 2; bin <= nearest + 2; ++bin) {
            const float weight = std::max(2.5F - std::abs(static_cast<float>(bin) - at), 0.0F);
            counts[bin % kBins] += weight;
            if (both_sides) counts[(bin + kBins / 2) % kBins] += weight;
        }
    }
    return counts;
}

}  // namespace

std::vector<float> wall_yaws(const std::vector<Sample>& moving, const std::vector<Sample>& fixed, bool both_sides,
                             std::size_t most) {
    Histogram from = facings_of(moving, both_sides), onto = facings_of(fixed, false);
    // The square root keeps one long wall from deciding alone.
    for (Histogram* counts : {&from, &onto}) {
        for (float& count : *counts) count = std::sqrt(count);
    }
    Histogram agreement{};
    for (int bin = 0; bin < kBins; ++bin) {
        for (int yaw = 0; yaw < kBins - bin; ++yaw) agreement[yaw] += from[bin] * onto[bin + yaw];
        for (int yaw = kBins - bin; yaw < kBins; ++yaw) agreement[yaw] += from[bin] * onto[bin + yaw - kBins];
    }
    const auto at = [&](int yaw) { return agreement[(yaw + kBins) % kBins]; };
    const float least = kLeastContrast * std::accumulate(agreement.begin(), agreement.end(), 0.0F) / kBins;
    std::vector<std::pair<float, float>> peaks;  // agreement and yaw
    for (int yaw = 0; yaw < kBins; ++yaw) {
        bool highest = at(yaw) > least;
        for (int k = 1; k <= kLeastApart; ++k) highest = highest && at(yaw) > at(yaw - k) && at(yaw) >= at(yaw + k);
        if (!highest) continue;
        const float vertex = (at(yaw - 1) - at(yaw + 1)) / (2 * (at(yaw - 1) - 2 * at(yaw) + at(yaw + 1)));
        peaks.emplace_back(at(yaw), std::fmod(static_cast<float>(yaw + kBins) + vertex, static_cast<float>(kBins)));
    }
    std::sort(peaks.rbegin(), peaks.rend());
    std::vector<float> yaws;
    for (std::size_t i = 0; i < std::min(peaks.size(), most); ++i) {
        yaws.push_back(static_cast<float>(peaks[i].second * kDegree));
    }
    return yaws;
}

}  // namespace gravreg
