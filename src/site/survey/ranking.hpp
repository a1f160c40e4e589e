// Pairs of scans, in order of some measure.
#pragma once

#include <algorithm>
#include <vector>

#include "site/schedule.hpp"

namespace gravreg::site {

using Ranking = std::vector<std::pair<double, IndexPair>>;

/// Leaves the `count` pairs with the least measure, in order. Ties go by the scans.
inline void keep_first(Ranking& ranking, std::size_t count) {
    const auto end = ranking.begin() + static_cast<std::ptrdiff_t>(std::min(count, ranking.size()));
    std::partial_sort(ranking.begin(), end, ranking.end());
    ranking.erase(end, ranking.end());
}

}  // namespace gravreg::site
