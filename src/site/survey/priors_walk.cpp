// The surveyor's walk: whether the order of the scans is one, and which joins go on with it.
#include <functional>

#include "site/survey/priors.hpp"
#include "site/survey/ranking.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

/// Of shared sight. A station has about 0.3 with the next, and 0.05 with one that it sees up the well of a staircase.
constexpr double kGlimpse = 0.1;

bool are_neighbours(const Station& source, const Station& target, const Pose& pose) {
    return in_sight(source, target, pose) && shared_sight(source, target, pose) >= kGlimpse;
}

/// Whether `test(source, target, pose)` holds for a scan and one of the `others` nearest to it. `pose_of` a pair maps
/// the scan into the other.
template <class PoseOf, class Test>
bool holds_nearby(const std::vector<Station>& stations, std::size_t scan, const std::vector<std::size_t>& others,
                  const PoseOf& pose_of, const Test& test) {
    const std::vector<std::size_t> nearest = nearest_stations(stations, scan, others, pose_of);
    return std::any_of(nearest.begin(), nearest.end(), [&](std::size_t other) {
        return test(stations[scan], stations[other], pose_of({scan, other}));
    });
}

}  // namespace

std::vector<std::size_t> Priors::earlier_than(std::size_t scan, const std::vector<std::size_t>& others) const {
    std::vector<std::size_t> earlier;
    std::copy_if(others.begin(), others.end(), std::back_inserter(earlier),
                 [&](std::size_t other) { return places_[other] < places_[scan]; });
    return earlier;
}

bool Priors::is_order_shown(const Forest& forest, std::size_t count) const {
    const auto in_turn = [&](const Join& join) { return steps_apart(join.scans) <= kOrderWindow; };
    const auto joined = static_cast<double>(std::count_if(forest.joins().begin(), forest.joins().end(), in_turn));
    return count > kOrderWindow + 1 && joined >= kOrderShare * static_cast<double>(count - 1) && is_a_walk(forest);
}

bool Priors::is_a_walk(const Forest& forest) const {
    // Along a corridor, or among twins, scans in any order join. But in their own order, few have an older station
    // that is both nearer than the recent ones and shares more with them, which one on another storey does not.
    struct Best {
        double distance = INFINITY;
        double sight = 0;
    };
    std::size_t tested = 0, out_of_turn = 0;
    for (std::size_t place = 0; place < order_.size(); ++place) {
        const std::size_t scan = order_[place];
        const auto pose_of = [&](const IndexPair& scans) { return forest.between(scans); };
        const auto is_recent = [&](std::size_t other) { return place - places_[other] <= kOrderWindow; };
        std::vector<std::size_t> earlier = earlier_than(scan, forest.members(scan));
        const auto first_recent = std::partition(earlier.begin(), earlier.end(), std::not_fn(is_recent));
        std::vector<std::size_t> compared = nearest_stations(stations_, scan, {earlier.begin(), first_recent}, pose_of);
        compared.insert(compared.end(), first_recent, earlier.end());
        Best recent, older;
        for (const std::size_t other : compared) {
            const Station &source = stations_[scan], &target = stations_[other];
            const Pose pose = pose_of({scan, other});
            // A recent one on the very same spot may be a twin, and truly anywhere.
            if (is_recent(other) && same_spot(source, target, pose) >= kStacked) continue;
            Best& best = is_recent(other) ? recent : older;
            best.distance = std::min(best.distance, (pose * source.position - target.position).norm());
            best.sight = std::max(best.sight, shared_sight(source, target, pose));
        }
        tested += older.sight > 0 ? 1 : 0;
        out_of_turn += older.distance < recent.distance && older.sight > recent.sight ? 1 : 0;
    }
    return out_of_turn <= 1 + tested / kStationsPerLoop;
}

bool Priors::has_closer_elder(const Forest& forest, const Join& join, const IndexPair& scans) const {
    const Station &station = stations_[scans.first], &neighbour = stations_[scans.second];
    const Pose pose = forest.under(join, scans), into_group = forest.pose(scans.second) * pose;
    const Eigen::Vector3d place = into_group * station.position;
    const double stride = (pose * station.position - neighbour.position).norm();
    const std::vector<std::size_t>& others = forest.members(scans.second);
    return std::any_of(others.begin(), others.end(), [&](std::size_t other) {
        return places_[other] + kOrderWindow < places_[scans.first] &&
               (forest.pose(other) * stations_[other].position - place).norm() < stride / 2 &&
               shared_sight(station, stations_[other], forest.pose(other).inverse() * into_group) >
                   shared_sight(station, neighbour, pose);
    });
}

bool Priors::continues_walk(const Forest& forest, const Join& join) const {
    const std::size_t place = std::max(places_[join.scans.first], places_[join.scans.second]);
    const std::size_t end = std::min(place + kOrderWindow + 1, order_.size());
    bool continues = false;
    for (std::size_t later = place - std::min(place, kOrderWindow); later < end; ++later) {
        bool had_one = false, gains_one = false, has_moved = false;
        for (std::size_t back = 1; back <= std::min(later, kOrderWindow); ++back) {
            const IndexPair scans{order_[later], order_[later - back]};
            const bool is_new = forest.groups(scans) == forest.groups(join.scans);
            if (forest.apart(scans) && !is_new) continue;
            const Station &station = stations_[scans.first], &before = stations_[scans.second];
            const Pose pose = is_new ? forest.under(join, scans) : forest.between(scans);
            const bool stays = same_spot(station, before, pose) >= kStacked;
            // A scan may be taken again at once. A walk that leaves a spot and comes back to it has met a twin.
            if (is_new && stays && has_moved) return false;
            has_moved = has_moved || !stays;
            if (!in_sight(station, before, pose)) continue;
            had_one = had_one || !is_new;
            gains_one = gains_one || (is_new && !has_closer_elder(forest, join, scans) &&
                                      !has_closer_elder(forest, join, {scans.second, scans.first}));
        }
        continues = continues || (gains_one && !had_one);
    }
    return continues;
}

std::size_t Priors::opening(const Forest& forest, const Join& join) const {
    const auto first_place = [&](std::size_t scan) {
        std::size_t first = places_[scan];
        for (const std::size_t member : forest.members(scan)) first = std::min(first, places_[member]);
        return first;
    };
    return std::max(first_place(join.scans.first), first_place(join.scans.second));
}

bool Priors::is_sequel(const Forest& forest, const Join& join) const {
    const std::size_t place = opening(forest, join);
    for (std::size_t back = 1; back <= std::min(place, kOrderWindow); ++back) {
        if (forest.groups({order_[place], order_[place - back]}) == forest.groups(join.scans)) return true;
    }
    return false;
}

double Priors::odds_against(const Forest& forest, const Join& join, const Join& twin) const {
    const bool leads = is_sequel(forest, join);
    if (!order_holds_ || leads == is_sequel(forest, twin)) return 0;
    // Where two groups vie for one place, the wrong one there breaks the walk twice: for itself, and for the other.
    const double breaks = opening(forest, join) == opening(forest, twin) ? 1 : 2;
    const double further = std::max(breaks * kOrderOdds - odds(forest, leads ? join : twin), 0.0);
    return leads ? further : -further;
}

bool Priors::is_stranded(const Forest& forest, const Join& join, std::size_t scan) const {
    const auto pose_of = [&](const IndexPair& scans) {
        return forest.apart(scans) ? forest.under(join, scans) : forest.between(scans);
    };
    const auto has_leader = [&](std::size_t side) {
        return holds_nearby(stations_, scan, earlier_than(scan, forest.members(side)), pose_of, are_neighbours);
    };
    return stations_[scan].scanner_known && !has_leader(join.scans.first) && !has_leader(join.scans.second);
}

bool Priors::strays(const Forest& forest, const Join& join) const {
    const std::size_t first = opening(forest, join);
    std::size_t after = first;
    while (after < order_.size() && !forest.apart({order_[first], order_[after]})) ++after;
    const bool returns =
        after < order_.size() && forest.groups({order_[first], order_[after]}) == forest.groups(join.scans);
    return !is_given(join) &&
           (is_stranded(forest, join, order_[first]) || (returns && is_stranded(forest, join, order_[after])));
}

bool Priors::is_detour(const Forest& forest, const Join& join) const {
    const std::size_t first = opening(forest, join), size = forest.members(order_[first]).size();
    if (size >= kOrderWindow || first + size >= order_.size()) return false;
    const auto is_across = [&](std::size_t place) {
        return forest.groups({order_[first], order_[place]}) == forest.groups(join.scans);
    };
    return is_across(first - 1) && is_across(first + size) && steps_apart(join.scans) > 2 * kOrderWindow &&
           !is_given(join) && !continues_walk(forest, join);
}

double Priors::doubt(const Forest& forest, const Join& join) const {
    return order_holds_ && (strays(forest, join) || is_detour(forest, join)) ? kOrderOdds : 0;
}

bool Priors::is_blind(const Forest& forest, const Join& join) const {
    const auto [source, target] = join.scans;
    const auto pose_of = [&](const IndexPair& scans) { return forest.under(join, scans); };
    const auto has_neighbour = [&](std::size_t scan, std::size_t host) {
        return holds_nearby(stations_, scan, forest.members(host), pose_of, are_neighbours);
    };
    return stations_[source].scanner_known && stations_[target].scanner_known && !is_given(join) &&
           !in_sight(stations_[source], stations_[target], join.pose) && !has_neighbour(source, target) &&
           !has_neighbour(target, source);
}

bool Priors::comes_first(const Forest& forest, const Join& join, const Join& twin) const {
    return order_holds_ && is_sequel(forest, join) && opening(forest, join) < opening(forest, twin);
}

bool Priors::breaks_walk(const Forest& forest, std::size_t scan) const {
    const auto joins_earlier = [&](std::size_t number) {
        const auto [source, target] = forest.joins()[number].scans;
        return places_[source + target - scan] < places_[scan];
    };
    const auto pose_of = [&](const IndexPair& scans) { return forest.between(scans); };
    const std::vector<std::size_t>& joins = forest.joins_at(scan);
    const std::vector<std::size_t> earlier = earlier_than(scan, forest.members(scan));
    return order_holds_ && !earlier.empty() && std::none_of(joins.begin(), joins.end(), joins_earlier) &&
           !holds_nearby(stations_, scan, earlier, pose_of, in_sight);
}

bool Priors::passes_by(const Forest& forest, std::size_t scan) const {
    const std::size_t place = places_[scan], after = place + forest.members(scan).size();
    if (!order_holds_ || place == 0 || after >= order_.size()) return false;
    const auto leads_on = [&](std::size_t number) {
        const IndexPair& scans = forest.joins()[number].scans;
        const std::size_t from = std::min(places_[scans.first], places_[scans.second]);
        return from < place && from + kOrderWindow >= place;
    };
    const std::vector<std::size_t>& joins = forest.joins_at(order_[after]);
    return forest.apart({scan, order_[after]}) && std::any_of(joins.begin(), joins.end(), leads_on);
}

}  // namespace gravreg::site
