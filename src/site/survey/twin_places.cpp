#include "site/survey/twin_places.hpp"

#include "pipeline/judge/constants.hpp"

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
            if (!candidate.plausible ||
                voxels_apart(bench.stations(), trial.scans, pose, forest.between(trial.scans)) < judge::kBasinVoxels) {
                continue;
            }
            const Pose motion = forest.pose(target) * pose * forest.pose(source).inverse();
            repeats.push_back({motion, source});
            repeats.push_back({motion.inverse(), target});
        }
    }
    return repeats;
}

/// The scan that has most to say of another at `pose`, of those in sight of it. One on the same spot is only its twin.
std::optional<std::size_t> host_at(const Workbench& bench, const Forest& forest, std::size_t scan, const Pose& pose) {
    const std::vector<Station>& stations = bench.stations();
    std::optional<std::size_t> host;
    double most = 0;
    for (const std::size_t other : forest.members(scan)) {
        const Pose into = forest.pose(other).inverse() * pose;
        if (other == scan || bench.options().steering.forbids(scan, other) ||
            !in_sight(stations[scan], stations[other], into)) {
            continue;
        }
        const double sight = shared_sight(stations[scan], stations[other], into);
        if (sight <= most || same_spot(stations[scan], stations[other], into) >= kStacked) continue;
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
    std::vector<Repeat> repeats = repeats_of(bench, forest);
    std::vector<Trial> trials;
    for (std::size_t scan = 0; scan < stations.size(); ++scan) {
        if (forest.joins_at(scan).size() != 1) continue;
        const auto distance = [&](const Repeat& repeat) {
            return (forest.between({repeat.scan, scan}) * stations[repeat.scan].position - stations[scan].position)
                .norm();
        };
        std::stable_sort(repeats.begin(), repeats.end(),
                         [&](const Repeat& a, const Repeat& b) { return distance(a) < distance(b); });
        const std::vector<Pose> tried = places_tried(bench, forest, scan);
        std::vector<Pose> places{forest.pose(scan)};
        for (const Repeat& repeat : repeats) {
            if (forest.apart({repeat.scan, scan}) || places.size() > kMostRepeats) continue;
            const Pose place = repeat.motion * forest.pose(scan);
            const auto is_there = [&](const Pose& other) {
                return voxels_apart(stations, {scan, scan}, place, other) < judge::kBasinVoxels;
            };
            if (std::any_of(places.begin(), places.end(), is_there)) continue;
            places.push_back(place);
            if (std::any_of(tried.begin(), tried.end(), is_there)) continue;
            const std::optional<std::size_t> host = host_at(bench, forest, scan, place);
            if (!host) continue;
            const IndexPair scans = ordered(scan, *host);
            const Pose into = forest.pose(*host).inverse() * place;
            const Pose pose = rounded(scans.first == scan ? into : into.inverse(), stations[scans.first].voxel);
            trials.push_back({scans, {file_pose(stations, scans, pose), 0, false}, LinkOrigin::kProposal});
        }
    }
    return !bench.run("trying twin places", trials).empty();
}

}  // namespace gravreg::site
