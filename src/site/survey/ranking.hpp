// Scans, and pairs of them, in order of some measure.
#pragma once

#include <algorithm>
#include <vector>

#include "site/schedule.hpp"
#include "site/survey/site_constants.hpp"
#include "site/survey/station.hpp"

namespace gravreg::site {

using Ranking = std::vector<std::pair<double, IndexPair>>;

/// Leaves the `count` pairs with the least measure, in order. Ties go by the scans.
inline void keep_first(Ranking& ranking, std::size_t count) {
    const auto end = ranking.begin() + static_cast<std::ptrdiff_t>(std::min(count, ranking.size()));
    std::partial_sort(ranking.begin(), end, ranking.end());
    ranking.erase(end, ranking.end());
}

/// Those of the `others` that may share most sight with a scan, the nearest first. `pose_of` a pair maps the scan into
/// the other.
template <class PoseOf>
std::vector<std::size_t> nearest_stations(const std::vector<Station>& stations, std::size_t scan,
                                          const std::vector<std::size_t>& others, const PoseOf& pose_of) {
    Ranking ranking;
    for (const std::size_t other : others) {
        if (other == scan) continue;
        const IndexPair scans{scan, other};
        ranking.emplace_back((pose_of(scans) * stations[scan].position - stations[other].position).norm(), scans);
    }
    keep_first(ranking, kNearestStations);
    std::vector<std::size_t> nearest;
    for (const auto& entry : ranking) nearest.push_back(entry.second.second);
    return nearest;
}

}  // namespace gravreg::site
