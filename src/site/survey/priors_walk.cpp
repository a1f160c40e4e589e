// The surveyor's walk: whether the order of the scans is one, and which joins go on with it.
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

}  // namespace

bool Priors::is_order_shown(const Forest& forest) const {
    const auto in_turn = [&](const Join& join) { return steps_apart(join.scans) <= kOrderWindow; };
    const auto joined = static_cast<double>(std::count_if(forest.joins().begin(), forest.joins().end(), in_turn));
    return order_.size() > kOrderWindow + 1 && joined >= kOrderShare * static_cast<double>(order_.size() - 1) &&
           is_a_walk(forest);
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
        Ranking earlier;
        for (const std::size_t other : forest.members(scan)) {
            if (places_[other] >= place) continue;
            const Eigen::Vector3d offset =
                forest.between({scan, other}) * stations_[scan].position - stations_[other].position;
            earlier.push_back({place - places_[other] <= kOrderWindow ? 0 : offset.norm(), {scan, other}});
        }
        keep_first(earlier, kOrderWindow + kNearestStations);
        Best recent, older;
        for (const auto& entry : earlier) {
            const std::size_t other = entry.second.second;
            const Station &source = stations_[scan], &target = stations_[other];
            const Pose pose = forest.between({scan, other});
            const bool is_recent = place - places_[other] <= kOrderWindow;
            // A recent one on the very same spot may be a twin, and truly anywhere.
            if (is_recent && same_spot(source, target, pose) >= kStacked) continue;
            Best& best = is_recent ? recent : older;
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
    const auto leads_to_it = [&](std::size_t other) {
        if (places_[other] >= places_[scan]) return false;
        const IndexPair scans{scan, other};
        const Pose pose = forest.apart(scans) ? forest.under(join, scans) : forest.between(scans);
        return are_neighbours(stations_[scan], stations_[other], pose);
    };
    const auto has_leader = [&](std::size_t side) {
        return std::any_of(forest.members(side).begin(), forest.members(side).end(), leads_to_it);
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
    const auto has_neighbour = [&](std::size_t scan, std::size_t host) {
        const std::vector<std::size_t>& others = forest.members(host);
        return std::any_of(others.begin(), others.end(), [&](std::size_t other) {
            return are_neighbours(stations_[scan], stations_[other], forest.under(join, {scan, other}));
        });
    };
    return stations_[source].scanner_known && stations_[target].scanner_known && !is_given(join) &&
           !in_sight(stations_[source], stations_[target], join.pose) && !has_neighbour(source, target) &&
           !has_neighbour(target, source);
}

bool Priors::comes_first(const Forest& forest, const Join& join, const Join& twin) const {
    return order_holds_ && is_sequel(forest, join) && opening(forest, join) < opening(forest, twin);
}

bool Priors::breaks_walk(const Forest& forest, std::size_t scan) const {
    const auto is_earlier = [&](std::size_t other) { return places_[other] < places_[scan]; };
    const auto joins_earlier = [&](std::size_t number) {
        const auto [source, target] = forest.joins()[number].scans;
        return is_earlier(source) || is_earlier(target);
    };
    const auto leads_to_it = [&](std::size_t other) {
        return is_earlier(other) && in_sight(stations_[scan], stations_[other], forest.between({scan, other}));
    };
    const std::vector<std::size_t>&joins = forest.joins_at(scan), &members = forest.members(scan);
    return order_holds_ && std::any_of(members.begin(), members.end(), is_earlier) &&
           std::none_of(joins.begin(), joins.end(), joins_earlier) &&
           std::none_of(members.begin(), members.end(), leads_to_it);
}

}  // namespace gravreg::site
