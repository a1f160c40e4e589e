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

/// Whether the `count` scans before the first found their partners as far back in both.
bool have_same_steps(const Precedents::Recent& a, const Precedents::Recent& b, std::size_t count) {
    return std::equal(a.begin() + 1, a.begin() + 1 + count, b.begin() + 1,
                      [](const auto& first, const auto& second) { return first.back == second.back; });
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
    for (const Recent& precedent : precedents_) {
        // A station is passed over only if the walk has not gone on through it, as it does up a staircase.
        const std::size_t back = precedent[0].back;
        if (!have_same_steps(scans, precedent, back - 1)) continue;
        least[back] =
            std::min(least[back], difference(scans[0], precedent[0]) + difference(scans[back], precedent[back]));
    }
    Backs backs{};
    std::iota(backs.begin(), backs.end(), 1);
    std::sort(backs.begin(), backs.end(),
              [&](std::size_t a, std::size_t b) { return std::pair(least[a], a) < std::pair(least[b], b); });
    return backs;
}

bool Precedents::is_familiar(const Recent& scans) const {
    return std::any_of(precedents_.begin(), precedents_.end(),
                       [&](const Recent& precedent) { return have_same_steps(scans, precedent, kOrderWindow - 1); });
}

void Precedents::note(const Recent& scans) {
    if (precedents_.size() == kMostKept) precedents_.erase(precedents_.begin());
    precedents_.push_back(scans);
}

}  // namespace gravreg::site
