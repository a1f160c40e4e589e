#include "site/survey/widening.hpp"

#include "site/survey/site_constants.hpp"

namespace gravreg::site {

Widening::Widening(Workbench& bench, const Assembly& assembly, Likeness& likeness, bool in_order)
    : bench_(bench), assembly_(assembly), forest_(assembly.forest()), priors_(assembly.priors()), likeness_(likeness) {
    if (in_order) {
        turns_ = {{Choice::kPromising, 1, kCloserLook},
                  {Choice::kPromising, kOrderWindow, kCloserLook},
                  {Choice::kSkipped, kOrderWindow, 1},
                  {Choice::kLanding, 1, 1},
                  {Choice::kWayBack, 4, 1},
                  {Choice::kJustBefore, kOrderWindow, kCloserLook},
                  {Choice::kWayBack, 4, 1},  // the likeliest may all have been twins from other storeys
                  {Choice::kNearInOrder, 4, 1},
                  {Choice::kJustBefore, 1, kAllEfforts},
                  {Choice::kNearInOrder, 3, kAllEfforts},
                  {Choice::kMostAlike, 8, 1}};
    } else {
        turns_ = {{Choice::kMostAlike, 14, 1}, {Choice::kMostAlike, 3, kAllEfforts}};
    }
}

bool Widening::search_more() {
    on_stairs_ = assembly_.steps_on_stairs();
    return std::any_of(turns_.begin(), turns_.end(), [&](Turn& turn) {
        return !bench_.search("joining groups", pairs_of(turn), turn.efforts).empty();
    });
}

std::set<std::size_t> Widening::twins(bool looking_back) const {
    std::set<std::size_t> groups;
    for (const Step& step : assembly_.refused_steps()) {
        if (step.rivals.empty()) continue;
        for (const std::size_t scan : {step.join.scans.first, step.join.scans.second}) {
            if (forest_.members(scan).size() > 1) continue;
            if (!looking_back || priors_.order()[priors_.opening(forest_, step.join)] == scan) groups.insert(scan);
        }
    }
    return groups;
}

std::size_t Widening::size_of_groups(const std::vector<std::size_t>& scans) const {
    std::set<std::size_t> groups;
    std::size_t size = 0;
    for (const std::size_t scan : scans) {
        if (groups.insert(forest_.group(scan)).second) size += forest_.members(scan).size();
    }
    return size;
}

std::set<IndexPair> Widening::pairs_of(Turn& turn) {
    const std::vector<std::size_t>& order = priors_.order();
    const auto smaller = [&](std::size_t a, std::size_t b) {
        return forest_.members(a).size() < forest_.members(b).size();
    };
    // All others look for one group, which need not look for them.
    const bool looks_back = turn.choice <= Choice::kWayBack;
    std::set<std::size_t> done = turn.choice == Choice::kSkipped ? std::set<std::size_t>() : twins(looks_back);
    done.insert(forest_.group(looks_back ? order.front() : *std::max_element(order.begin(), order.end(), smaller)));
    // One that stairs tie to an earlier group is settled with that.
    if (turn.choice <= Choice::kLanding) {
        for (const Step& step : on_stairs_) done.insert(forest_.group(order[priors_.opening(forest_, step.join)]));
    }
    std::set<IndexPair> pairs;
    for (std::size_t place = 0; place < order.size(); ++place) {
        const std::size_t first = order[place];
        const bool opens_group = done.insert(forest_.group(first)).second;
        if (!opens_group && (!goes_back(turn.choice) || !priors_.breaks_walk(forest_, first))) continue;
        if (goes_back(turn.choice) && priors_.passes_by(forest_, first)) continue;  // so it was at no dead end
        // The way back ends early at a gap, and leads further once that is closed.
        const std::size_t size = size_of_groups(goes_back(turn.choice) ? way_back(place) : std::vector{first});
        if (size < 2 * turn.sizes[first]) continue;
        turn.sizes[first] = size;
        for (const auto& entry : choose(turn, place)) pairs.insert(entry.second);
    }
    return pairs;
}

Ranking Widening::choose(const Turn& turn, std::size_t place) {
    const std::vector<std::size_t>& order = priors_.order();
    std::vector<std::size_t> members{order[place]}, others = order;
    if (turn.choice <= Choice::kJustBefore) {
        others.resize(place);
        others.erase(others.begin(), others.end() - static_cast<std::ptrdiff_t>(std::min(place, kOrderWindow)));
    } else if (turn.choice == Choice::kLanding) {
        others = {landing(order[place - 1])};
    } else if (turn.choice == Choice::kWayBack) {
        others = way_back(place);
    } else {
        members = forest_.members(order[place]);
    }
    Ranking ranking;
    for (const std::size_t member : members) {
        for (const std::size_t other : others) {
            const IndexPair scans = ordered(member, other);
            if (other == member || (!forest_.apart(scans) && !goes_back(turn.choice))) continue;
            if (bench_.efforts_spent(scans) >= turn.efforts) continue;
            if (turn.choice == Choice::kPromising && has_company(member) && !found_something(scans)) continue;
            if (bench_.options().steering.forbids(member, other)) continue;
            // Of the stations just before, it is likeliest set up from one that others were set up from too.
            const std::size_t lead =
                turn.choice <= Choice::kJustBefore ? kOrderWindow * forest_.joins_at(other).size() : 0;
            ranking.emplace_back(static_cast<double>(priors_.steps_apart(scans)) - static_cast<double>(lead), scans);
        }
    }
    if (turn.choice == Choice::kWayBack || turn.choice == Choice::kMostAlike) {
        likeness_.keep_likeliest(ranking, turn.pairs);
    } else {
        keep_first(ranking, turn.pairs);
    }
    return ranking;
}

bool Widening::found_something(const IndexPair& scans) const {
    const Attempt* attempt = bench_.first_search(scans);
    return attempt != nullptr && !attempt->alignment.candidates.empty() && attempt->alignment.candidates[0].score > 0;
}

bool Widening::has_company(std::size_t scan) const {
    const auto has_it = [&](const Step& step) {
        return step.join.scans.first == scan || step.join.scans.second == scan;
    };
    return forest_.members(scan).size() > 1 || std::any_of(on_stairs_.begin(), on_stairs_.end(), has_it);
}

std::vector<std::size_t> Widening::path_to_first(std::size_t scan) const {
    const std::vector<std::size_t>& order = priors_.order();
    const auto is_joined = [&](std::size_t other) { return !forest_.apart({other, scan}); };
    return forest_.path(scan, *std::find_if(order.begin(), order.end(), is_joined));
}

std::vector<std::size_t> Widening::way_back(std::size_t place) const {
    constexpr std::size_t kShortest = 2 * kOrderWindow, kLongest = 64;
    const std::vector<std::size_t>& order = priors_.order();
    std::vector<std::size_t> way;
    // It leaves that scan's group only if the group is so small that the other turns cover it.
    while (place > 0 && way.size() < kShortest) {
        const std::vector<std::size_t> path = path_to_first(order[place - 1]);
        way.insert(way.end(), path.begin(), path.end());
        place = priors_.place_of(way.back());
    }
    way.resize(std::min(way.size(), kLongest));
    return way;
}

std::size_t Widening::landing(std::size_t last) const {
    constexpr double kLevelVoxels = 20;  // more than tripods differ by, and less than a flight of stairs
    const std::vector<Station>& stations = bench_.stations();
    const auto spot = [&](std::size_t scan) -> Eigen::Vector3d { return forest_.pose(scan) * stations[scan].position; };
    const auto is_level = [&](std::size_t scan) {
        return std::abs(spot(scan).z() - spot(last).z()) < kLevelVoxels * stations[last].outline.voxel;
    };
    const std::vector<std::size_t> way = path_to_first(last);
    const auto step = std::find_if_not(way.begin(), way.end(), is_level);
    if (step == way.end()) return way.back();
    std::size_t nearest = last;
    for (const std::size_t scan : forest_.members(last)) {
        if (is_level(scan) && (spot(scan) - spot(*step)).norm() < (spot(nearest) - spot(*step)).norm()) nearest = scan;
    }
    return nearest;
}

}  // namespace gravreg::site
