#include "site/survey/twin_places.hpp"

#include "base/statistics.hpp"
#include "pipeline/judge/evidence.hpp"
#include "pipeline/judge/relief.hpp"
#include "site/survey/ranking.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

// For each scan. These bound the work.
constexpr std::size_t kMostRepeats = 16;
constexpr std::size_t kMostTwinScans = 8;

/// A motion that lays part of a group on another part, in the group's frame.
struct Repeat {
    Pose motion;
    std::size_t scan;  ///< that it moves there
};

std::vector<Repeat> repeats_of(const Workbench& bench, const Forest& forest) {
    std::vector<Repeat> repeats;
    for (const auto& [trial, alignment] : bench.attempts()) {
        const auto [source, target] = trial.scans;
        if (trial.task.given || forest.apart(trial.scans)) continue;
        for (const Candidate& candidate : alignment.candidates) {
            const Pose pose = local_pose(bench.stations(), trial.scans, candidate.pose);
            if (!candidate.plausible || !forest.contradicts(bench.stations(), trial.scans, pose)) continue;
            const Pose motion = forest.pose(target) * pose * forest.pose(source).inverse();
            repeats.push_back({motion, source});
            repeats.push_back({motion.inverse(), target});
        }
    }
    return repeats;
}

/// A pair can fit at two heights that are a storey apart, as in a stairwell.
std::optional<double> storey_height(const Workbench& bench) {
    const std::vector<Station>& stations = bench.stations();
    std::vector<double> heights;
    for (const auto& [trial, alignment] : bench.attempts()) {
        for (std::size_t k = 1; k < alignment.candidates.size(); ++k) {
            if (!alignment.candidates[k].plausible) continue;
            const Pose best = local_pose(stations, trial.scans, alignment.candidates[0].pose);
            const Pose other = local_pose(stations, trial.scans, alignment.candidates[k].pose);
            if (const auto rise = rise_between(stations, trial.scans, best, other)) heights.push_back(std::abs(*rise));
        }
    }
    if (heights.empty()) return std::nullopt;
    return quantile(std::move(heights), 0.5);
}

bool fits(const Alignment& alignment) {
    return !alignment.candidates.empty() && alignment.candidates[0].plausible;
}

/// The best pose of each attempt that fits two scans of different groups.
std::vector<Join> poses_between_groups(const Workbench& bench, const Forest& forest) {
    std::vector<Join> joins;
    for (std::size_t number = 0; number < bench.attempts().size(); ++number) {
        const auto& [trial, alignment] = bench.attempts()[number];
        if (!forest.apart(trial.scans) || !fits(alignment)) continue;
        joins.push_back({trial.scans, local_pose(bench.stations(), trial.scans, alignment.candidates[0].pose), number});
    }
    return joins;
}

using Scans = std::vector<std::size_t>;

/// Of the `hosts` in sight of a scan at `pose`, the one that has most to say of it. None if one stands on that spot
/// already: a scan that is out of place leaves its own place empty.
std::optional<std::size_t> host_at(const Workbench& bench, const Forest& forest, std::size_t scan, const Pose& pose,
                                   const Scans& hosts) {
    const std::vector<Station>& stations = bench.stations();
    Ranking nearest;
    for (const std::size_t other : hosts) {
        const Eigen::Vector3d offset = pose * stations[scan].position - forest.pose(other) * stations[other].position;
        if (other != scan) nearest.push_back({offset.norm(), {scan, other}});
    }
    keep_first(nearest, kNearestStations);
    std::optional<std::size_t> host;
    double most = 0;
    for (const auto& entry : nearest) {
        const std::size_t other = entry.second.second;
        const Pose into = forest.pose(other).inverse() * pose;
        if (!in_sight(stations[scan], stations[other], into)) continue;
        if (same_spot(stations[scan], stations[other], into) >= kStacked) return std::nullopt;
        const double sight = shared_sight(stations[scan], stations[other], into);
        if (sight <= most || bench.options().steering.forbids(scan, other)) continue;
        most = sight;
        host = other;
    }
    return host;
}

/// Where its pairs with the `hosts` have put a scan so far, in its group's frame.
std::vector<Pose> places_tried(const Workbench& bench, const Forest& forest, std::size_t scan, const Scans& hosts) {
    std::vector<Pose> places;
    for (const auto& [trial, alignment] : bench.attempts()) {
        const auto [source, target] = trial.scans;
        if (source != scan && target != scan) continue;
        if (std::find(hosts.begin(), hosts.end(), source + target - scan) == hosts.end()) continue;
        const auto add = [&, source = source, target = target](const Pose& between_files) {
            const Pose pose = local_pose(bench.stations(), {source, target}, between_files);
            places.push_back(source == scan ? forest.pose(target) * pose : forest.pose(source) * pose.inverse());
        };
        if (trial.task.given) add(*trial.task.given);
        for (const Candidate& candidate : alignment.candidates) {
            if (candidate.plausible) add(candidate.pose);
        }
    }
    return places;
}

/// Whether so much is seen through that no fit could mend it. Places that came to fit showed 0.3 at most.
bool is_hopeless(Workbench& bench, const IndexPair& scans, const Pose& pose) {
    constexpr float kSlackVoxels = 4;
    constexpr std::size_t kSamples = 2000;
    constexpr double kMostConflict = 0.4;
    const std::shared_ptr<const View> source = bench.library().view(scans.first);
    const std::shared_ptr<const View> target = bench.library().view(scans.second);
    const float voxel = kSlackVoxels * std::max(source->voxel, target->voxel);
    return weigh(*source, *target, pose, voxel, kSamples).conflict() > kMostConflict;
}

Trial trial_at(const std::vector<Station>& stations, const IndexPair& guest_host, const Pose& into) {
    const IndexPair scans = ordered(guest_host.first, guest_host.second);
    const Pose pose = rounded(scans == guest_host ? into : into.inverse(), stations[scans.first].voxel);
    return {scans, {file_pose(stations, scans, pose), 0, false}, LinkOrigin::kProposal};
}

}  // namespace

bool try_other_storeys(Workbench& bench, const Forest& forest) {
    const std::optional<double> height = storey_height(bench);
    if (!height) return false;
    const std::vector<Station>& stations = bench.stations();
    std::vector<Join> joins = forest.joins();
    for (const Join& join : poses_between_groups(bench, forest)) joins.push_back(join);
    std::map<std::pair<IndexPair, bool>, Trial> trials;  // a pair once for each direction
    for (const Join& join : joins) {
        Forest sides = forest;
        sides.remove(join.scans);
        Forest joined = sides;
        joined.add(join);
        const auto [scan, partner] = join.scans;
        const Scans& hosts = sides.members(partner);
        for (const double rise : {*height, -*height}) {
            const Pose place = Eigen::Translation3d(0, 0, rise) * joined.pose(scan);
            const std::optional<std::size_t> host = host_at(bench, joined, scan, place, hosts);
            // With a floor between the two hosts it is a twin room, which try_twin_places deals with.
            if (!host ||
                (*host != partner && !in_sight(stations[*host], stations[partner], joined.between({*host, partner})))) {
                continue;
            }
            const std::vector<Pose> tried = places_tried(bench, joined, scan, hosts);
            const auto is_there = [&, scan = scan](const Pose& other) {
                return is_same_pose(stations, {scan, scan}, place, other);
            };
            if (std::any_of(tried.begin(), tried.end(), is_there)) continue;
            trials.try_emplace({{scan, *host}, rise > 0},
                               trial_at(stations, {scan, *host}, joined.pose(*host).inverse() * place));
        }
    }
    std::vector<Trial> list;
    list.reserve(trials.size());
    for (const auto& entry : trials) list.push_back(entry.second);
    // One that fits must still meet the rivals of its own pair, before it may place anything.
    std::vector<Trial> searches;
    for (const std::size_t number : bench.run("trying other storeys", list)) {
        const auto& [trial, alignment] = bench.attempts()[number];
        if (!fits(alignment)) continue;
        searches.push_back(trial);
        searches.back().task.efforts = 1;
    }
    bench.run("looking for rivals", searches);
    return !list.empty();
}

bool search_twin_scans(Workbench& bench, const Forest& forest) {
    const std::vector<Station>& stations = bench.stations();
    std::vector<Ranking> twins(stations.size());
    for (const Join& join : poses_between_groups(bench, forest)) {
        const auto [source, target] = join.scans;
        if (same_spot(stations[source], stations[target], join.pose) < kStacked) continue;
        const double score = bench.attempts()[join.attempt].alignment.candidates[0].score;
        twins[source].push_back({-score, {source, target}});
        twins[target].push_back({-score, {target, source}});
    }
    for (Ranking& ranking : twins) keep_first(ranking, kMostTwinScans);
    std::set<IndexPair> pairs;
    for (const Join& join : forest.joins()) {
        for (const auto& [scan, partner] : {join.scans, IndexPair(join.scans.second, join.scans.first)}) {
            for (const auto& entry : twins[scan]) {
                const IndexPair scans = ordered(entry.second.second, partner);
                if (bench.efforts_spent(scans) == 0) pairs.insert(scans);
            }
        }
    }
    return !bench.search("looking for twins", pairs).empty();
}

bool try_twin_places(Workbench& bench, const Forest& forest) {
    const std::vector<Station>& stations = bench.stations();
    const std::vector<Repeat> repeats = repeats_of(bench, forest);
    std::vector<Trial> trials;
    for (std::size_t scan = 0; scan < stations.size(); ++scan) {
        if (forest.joins_at(scan).size() != 1) continue;
        const Eigen::Vector3d position = forest.pose(scan) * stations[scan].position;
        std::vector<std::pair<double, const Repeat*>> nearest;
        for (const Repeat& repeat : repeats) {
            if (forest.apart({repeat.scan, scan})) continue;
            nearest.emplace_back((forest.pose(repeat.scan) * stations[repeat.scan].position - position).norm(),
                                 &repeat);
        }
        std::sort(nearest.begin(), nearest.end());
        const std::vector<Pose> tried = places_tried(bench, forest, scan, forest.members(scan));
        std::vector<Pose> places{forest.pose(scan)};
        for (std::size_t k = 0; k < nearest.size() && places.size() <= kMostRepeats; ++k) {
            const Pose place = nearest[k].second->motion * forest.pose(scan);
            const auto is_there = [&](const Pose& other) { return is_same_pose(stations, {scan, scan}, place, other); };
            if (std::any_of(places.begin(), places.end(), is_there)) continue;
            places.push_back(place);
            if (std::any_of(tried.begin(), tried.end(), is_there)) continue;
            const std::optional<std::size_t> host = host_at(bench, forest, scan, place, forest.members(scan));
            if (!host || is_hopeless(bench, {scan, *host}, forest.pose(*host).inverse() * place)) continue;
            // In a tunnel, its search has swept every slide and weighed them on the relief. Samples alone cannot.
            if (tunnel_axis(bench.library().view(scan)->surface.samples) &&
                !relief_of(bench.library().scan(scan)->model()).points.empty()) {
                break;
            }
            trials.push_back(trial_at(stations, {scan, *host}, forest.pose(*host).inverse() * place));
        }
    }
    return !bench.run("trying twin places", trials).empty();
}

}  // namespace gravreg::site
