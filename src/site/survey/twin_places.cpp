#include "site/survey/twin_places.hpp"

#include "pipeline/judge/relief.hpp"
#include "site/survey/ranking.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kMostRepeats = 16;  // for each scan; it bounds the work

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

/// The scan that has most to say of another at `pose`, of those in sight of it. None if a scan stands on that spot
/// already: a scan that is out of place leaves its own place empty.
std::optional<std::size_t> host_at(const Workbench& bench, const Forest& forest, std::size_t scan, const Pose& pose) {
    const std::vector<Station>& stations = bench.stations();
    Ranking nearest;
    for (const std::size_t other : forest.members(scan)) {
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

/// Where pairs have put a scan so far, in its group's frame.
std::vector<Pose> places_tried(const Workbench& bench, const Forest& forest, std::size_t scan) {
    std::vector<Pose> places;
    for (const auto& [trial, alignment] : bench.attempts()) {
        const auto [source, target] = trial.scans;
        if ((source != scan && target != scan) || forest.apart(trial.scans)) continue;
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

}  // namespace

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
        const std::vector<Pose> tried = places_tried(bench, forest, scan);
        std::vector<Pose> places{forest.pose(scan)};
        for (std::size_t k = 0; k < nearest.size() && places.size() <= kMostRepeats; ++k) {
            const Pose place = nearest[k].second->motion * forest.pose(scan);
            const auto is_there = [&](const Pose& other) { return is_same_pose(stations, {scan, scan}, place, other); };
            if (std::any_of(places.begin(), places.end(), is_there)) continue;
            places.push_back(place);
            if (std::any_of(tried.begin(), tried.end(), is_there)) continue;
            const std::optional<std::size_t> host = host_at(bench, forest, scan, place);
            if (!host) continue;
            // In a tunnel, its search has swept every slide and weighed them on the relief. Samples alone cannot.
            if (!relief_of(bench.library().scan(scan)->model()).points.empty()) break;
            const IndexPair scans = ordered(scan, *host);
            const Pose into = forest.pose(*host).inverse() * place;
            const Pose pose = rounded(scans.first == scan ? into : into.inverse(), stations[scans.first].voxel);
            trials.push_back({scans, {file_pose(stations, scans, pose), 0, false}, LinkOrigin::kProposal});
        }
    }
    return !bench.run("trying twin places", trials).empty();
}

}  // namespace gravreg::site
