#include "report/survey/storeys.hpp"

#include <algorithm>

#include "base/statistics.hpp"

namespace gravreg::report {
namespace {

// Lengths are in metres.
constexpr double kLeastRise = 2;    // from one storey to the next
constexpr double kSameFloor = 0.3;  // either way
// Run over rise, between two stations. No ramp under a roof is as steep as the first, and no ground as the second.
constexpr double kRunOverCeiling = 3, kRunInTheOpen = 0.7;

bool stands_over(const Standpoint& upper, const Standpoint& lower, double metre) {
    // In the open, the middle of a scan may be high among the trees, with no floor near it.
    if (!upper.scanner_known && !upper.ceiling) return false;
    const double rise = upper.floor - lower.floor;
    if (rise < kLeastRise * metre) return false;
    const bool over_ceiling = lower.ceiling && upper.floor > *lower.ceiling - kSameFloor * metre;
    return (upper.position - lower.position).head<2>().norm() <=
           (over_ceiling ? kRunOverCeiling : kRunInTheOpen) * rise;
}

/// Takes the height that most floors share, drops all floors too near it to be another storey, and goes on.
std::vector<double> common_heights(std::vector<double> floors, double metre) {
    std::sort(floors.begin(), floors.end());
    std::vector<double> heights;
    while (!floors.empty()) {
        auto first = floors.begin(), last = first;
        for (auto from = floors.begin(); from != floors.end(); ++from) {
            const auto to = std::upper_bound(from, floors.end(), *from + 2 * kSameFloor * metre);
            if (to - from > last - first) first = from, last = to;
        }
        const double height = heights.emplace_back(first[(last - first) / 2]);
        const auto too_near = [&](double floor) { return std::abs(floor - height) < kLeastRise * metre; };
        floors.erase(std::remove_if(floors.begin(), floors.end(), too_near), floors.end());
    }
    std::sort(heights.begin(), heights.end());
    return heights;
}

}  // namespace

std::vector<Storey> find_storeys(const std::vector<Standpoint>& standpoints, double metre) {
    std::vector<bool> outside;
    std::vector<double> stacked_floors, outside_floors, floors;
    for (const Standpoint& here : standpoints) {
        const bool stacked = std::any_of(standpoints.begin(), standpoints.end(), [&](const Standpoint& other) {
            return stands_over(here, other, metre) || stands_over(other, here, metre);
        });
        outside.push_back(!stacked && !here.ceiling);
        floors.push_back(here.floor);
        if (stacked) stacked_floors.push_back(here.floor);
        if (outside.back()) outside_floors.push_back(here.floor);
    }
    if (standpoints.empty()) return {};

    std::vector<Storey> storeys;
    for (const double height : common_heights(stacked_floors, metre)) storeys.push_back({height, {}});
    if (storeys.empty()) storeys.push_back({quantile(floors, 0.5), {}});
    const double ground = quantile(outside_floors, 0.5);
    for (std::size_t i = 0; i < standpoints.size(); ++i) {
        // A floor belongs to the storey above only from well past halfway.
        const double floor = outside[i] ? ground : floors[i];
        auto storey = storeys.begin();
        while (storey + 1 != storeys.end() && floor > 0.35 * storey[0].floor + 0.65 * storey[1].floor) ++storey;
        storey->standpoints.push_back(i);
    }
    return storeys;
}

}  // namespace gravreg::report
