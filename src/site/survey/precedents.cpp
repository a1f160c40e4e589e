#include "site/survey/precedents.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gravreg::site {
namespace {

float difference(const Precedents::Scan& a, const Precedents::Scan& b) {
    float sum = 0;
    for (std::size_t i = 0; i < a.space.size(); ++i) sum += std::abs(a.space[i] - b.space[i]);
    return sum;
}

std::vector<std::size_t> backs_between(const Precedents::Recent& scans, std::size_t partner) {
    std::vector<std::size_t> backs;
    for (std::size_t k = 1; k < partner; ++k) backs.push_back(scans[k].back);
    return backs;
}

}  // namespace

Precedents::Scan::Scan(const Station& station) {
    constexpr std::array kShares{0.02F, 0.2F, 0.5F, 0.8F, 0.98F};  // a corridor is both narrower and longer than a room
    const std::vector<float>& ranges = station.ranges;
    for (std::size_t i = 0; i < space.size() && !ranges.empty(); ++i) {
        const float range = ranges[static_cast<std::size_t>(kShares[i] * static_cast<float>(ranges.size()))];
        space[i] = std::log(std::max(range, station.outline.voxel));
    }
}

Precedents::Backs Precedents::likeliest(const Recent& scans) const {
    std::array<float, kOrderWindow + 1> least{};
    least.fill(INFINITY);
    Backs backs{};
    std::iota(backs.begin(), backs.end(), 1);
    for (const std::size_t back : backs) {
        const auto found = pairs_.find(backs_between(scans, back));
        if (found == pairs_.end()) continue;
        for (const auto& [scan, partner] : found->second) {
            least[back] = std::min(least[back], difference(scans[0], scan) + difference(scans[back], partner));
        }
    }
    std::sort(backs.begin(), backs.end(),
              [&](std::size_t a, std::size_t b) { return std::pair(least[a], a) < std::pair(least[b], b); });
    return backs;
}

void Precedents::note(const Recent& scans, std::size_t back) {
    pairs_[backs_between(scans, back)].emplace_back(scans[0], scans[back]);
}

}  // namespace gravreg::site
