#include "site/survey/twin_places.hpp"

#include "base/parallel.hpp"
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

/// A pose that is off by less than a fit reaches has only slipped. Applied to any scan, it would slip back.
std::vector<Repeat> repeats_of(const Workbench& bench, const Forest& forest) {
    std::vector<Repeat> repeats;
    for (const auto& [trial, alignment] : bench.attempts()) {
        const auto [source, target] = trial.scans;
        if (trial.task.given || forest.apart(trial.scans)) continue;
        for (const Candidate& candidate : alignment.candidates) {
            const Pose pose = local_pose(bench.stations(), trial.scans, candidate.pose);
            const double apart = voxels_apart(bench.stations(), trial.scans, pose, forest.between(trial.scans));
            if (!candidate.plausible || apart < judge::kGivenReachVoxels) continue;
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
    const auto pose_of = [&](const IndexPair& scans) { return forest.pose(scans.second).inverse() * pose; };
    std::optional<std::size_t> host;
    double most = 0;
    for (const std::size_t other : nearest_stations(stations, scan, hosts, pose_of)) {
        const Pose into = pose_of({scan, other});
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

bool is_among(const std::vector<Station>& stations, std::size_t scan, const Pose& place,
              const std::vector<Pose>& places) {
    return std::any_of(places.begin(), places.end(), [&](const Pose& other) {
        return is_same_pose(stations, {scan, scan}, place, other);
    });
}

/// Of the level samples of `from`, how many more are seen through than lie on or near a surface.
int lost_floor(const View& from, const std::vector<Observation>& observations) {
    int lost = 0;
    for (std::size_t i = 0; i < observations.size(); ++i) {
        const Sample& sample = from.surface.samples[i];
        if (!sample.solid || std::abs(sample.normal.z()) < kSameFacingCosine) continue;
        if (observations[i] != Observation::kUnobserved) lost += observations[i] == Observation::kSeenThrough ? 1 : -1;
    }
    return lost;
}

/// Whether so much is seen through that no fit could mend it. Places that came to fit showed 0.3 at most. A floor is
/// only one thing, though, and the repeats of a staircase lift it into the air wherever else they are applied.
bool is_hopeless(Workbench& bench, const IndexPair& scans, const Pose& pose) {
    constexpr float kSlackVoxels = 4;
    constexpr std::size_t kSamples = 2000;
    constexpr double kMostConflict = 0.4;
    const std::shared_ptr<const View> source = bench.library().view(scans.first);
    const std::shared_ptr<const View> target = bench.library().view(scans.second);
    const float voxel = kSlackVoxels * std::max(source->voxel, target->voxel);
    const Observations seen(*source, *target, pose, voxel, kSamples);
    return weigh(*source, *target, pose, voxel, seen).conflict() > kMostConflict ||
           lost_floor(*source, seen.of_moving) + lost_floor(*target, seen.of_fixed) > 0;
}

Trial trial_at(const std::vector<Station>& stations, const IndexPair& guest_host, const Pose& into) {
    const IndexPair scans = ordered(guest_host.first, guest_host.second);
    const Pose pose = rounded(scans == guest_host ? into : into.inverse(), stations[scans.first].voxel);
    return {scans, {file_pose(stations, scans, pose), 0, false}, LinkOrigin::kProposal};
}

/// The trials that `find` gives for each number below `count`, found side by side.
template <class Find>
std::vector<Trial> gather(const Workbench& bench, std::size_t count, const Find& find) {
    std::vector<std::vector<Trial>> found(count);
    parallel_for(count, bench.options().settings.threads, 1, [&](std::size_t i) { found[i] = find(i); });
    std::vector<Trial> trials;
    for (const std::vector<Trial>& some : found) trials.insert(trials.end(), some.begin(), some.end());
    return trials;
}

/// A join's source at the places above and below, where it has not been tried.
std::vector<Trial> other_storeys_of(const Workbench& bench, Forest sides, const Join& join, double height) {
    const std::vector<Station>& stations = bench.stations();
    sides.remove(join.scans);
    Forest joined = sides;
    joined.add(join);
    const auto [scan, partner] = join.scans;
    const Scans& hosts = sides.members(partner);
    std::vector<Trial> trials;
    for (const double rise : {height, -height}) {
        const Pose place = Eigen::Translation3d(0, 0, rise) * joined.pose(scan);
        const std::optional<std::size_t> host = host_at(bench, joined, scan, place, hosts);
        // With a floor between the two hosts it is a twin room, which try_twin_places deals with.
        if (!host ||
            (*host != partner && !in_sight(stations[*host], stations[partner], joined.between({*host, partner})))) {
            continue;
        }
        if (is_among(stations, scan, place, places_tried(bench, joined, scan, hosts))) continue;
        trials.push_back(trial_at(stations, {scan, *host}, joined.pose(*host).inverse() * place));
    }
    return trials;
}

/// The nearest places to which the site's repeats move a scan, where it has not been tried.
std::vector<Trial> twin_places_of(Workbench& bench, const Forest& forest, const std::vector<Repeat>& repeats,
                                  std::size_t scan) {
    const std::vector<Station>& stations = bench.stations();
    const Eigen::Vector3d position = forest.pose(scan) * stations[scan].position;
    std::vector<std::pair<double, const Repeat*>> nearest;
    for (const Repeat& repeat : repeats) {
        if (forest.apart({repeat.scan, scan})) continue;
        nearest.emplace_back((forest.pose(repeat.scan) * stations[repeat.scan].position - position).norm(), &repeat);
    }
    std::sort(nearest.begin(), nearest.end());
    const std::vector<Pose> tried = places_tried(bench, forest, scan, forest.members(scan));
    std::vector<Pose> places{forest.pose(scan)};
    std::vector<Trial> trials;
    for (std::size_t k = 0; k < nearest.size() && places.size() <= kMostRepeats; ++k) {
        const Pose place = nearest[k].second->motion * forest.pose(scan);
        if (is_among(stations, scan, place, places)) continue;
        places.push_back(place);
        if (is_among(stations, scan, place, tried)) continue;
        const std::optional<std::size_t> host = host_at(bench, forest, scan, place, forest.members(scan));
        if (!host || is_hopeless(bench, {scan, *host}, forest.pose(*host).inverse() * place)) continue;
        // In a tunnel, its search has swept every slide and weighed them on the relief. Samples alone cannot.
        if (tunnel_axis(bench.library().view(scan)->surface.samples) &&
            !relief_of(bench.library().scan(scan)->model()).points.empty()) {
            break;
        }
        trials.push_back(trial_at(stations, {scan, *host}, forest.pose(*host).inverse() * place));
    }
    return trials;
}

}  // namespace

bool try_other_storeys(Workbench& bench, const Forest& forest) {
    const std::optional<double> height = storey_height(bench);
    if (!height) return false;
    std::vector<Join> joins = forest.joins();
    for (const Join& join : poses_between_groups(bench, forest)) joins.push_back(join);
    std::vector<Trial> list;
    const auto find = [&](std::size_t i) { return other_storeys_of(bench, forest, joins[i], *height); };
    for (const Trial& trial : gather(bench, joins.size(), find)) {
        const auto is_same = [&](const Trial& other) {
            const auto pose_of = [&](const Trial& of) {
                return local_pose(bench.stations(), of.scans, of.task.given.value_or(Pose::Identity()));
            };
            return other.scans == trial.scans &&
                   is_same_pose(bench.stations(), trial.scans, pose_of(trial), pose_of(other));
        };
        if (std::none_of(list.begin(), list.end(), is_same)) list.push_back(trial);
    }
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
    const std::vector<Repeat> repeats = repeats_of(bench, forest);
    const std::vector<Trial> trials = gather(bench, bench.stations().size(), [&](std::size_t scan) {
        return forest.joins_at(scan).size() == 1 ? twin_places_of(bench, forest, repeats, scan) : std::vector<Trial>();
    });
    return !bench.run("trying twin places", trials).empty();
}

}  // namespace gravreg::site
