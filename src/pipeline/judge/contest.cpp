#include "pipeline/judge/contest.hpp"

#include <numeric>

#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/dense_points.hpp"
#include "pipeline/judge/evidence.hpp"
#include "pipeline/judge/relief.hpp"

namespace gravreg {
namespace {

/// Of some dense points of `from`.
Points seen_through(const Points& points, const ScanModel& from, const ScanModel& onto, const Pose& pose, float voxel) {
    Points found;
    const std::optional<RangeImage>& free_space = onto.view().free_space;
    if (!free_space) return found;
    const Motion motion(pose);
    const float tolerance = judge::kThroughVoxels * voxel;
    constexpr std::size_t kStep = 256;
    std::array<Eigen::Vector3f, kStep> places;
    std::array<Sight, kStep> sights{};
    for (std::size_t first = 0; first < points.size(); first += kStep) {
        const std::size_t count = std::min(kStep, points.size() - first);
        for (std::size_t i = 0; i < count; ++i) places[i] = motion(points[first + i]);
        free_space->look(places.data(), count, sights.data());
        for (std::size_t i = 0; i < count; ++i) {
            // These points have no normals. One on a surface that the rays graze is clear until it moves sideways.
            bool clear = sights[i].clearance() > tolerance + judge::kRangeError * sights[i].range;
            for (int k = 0; k < 6 && clear; ++k) {
                const Eigen::Vector3f aside = (k % 2 == 0 ? voxel : -voxel) * Eigen::Vector3f::Unit(k / 2);
                clear = free_space->clearance(places[i] + aside) > 0;
            }
            if (clear && !from.view().may_be_image(points[first + i])) found.push_back(points[first + i]);
        }
    }
    thin_to_most_kept(found);
    return found;
}

/// Joins the dense points of `from` that lie near each other, and gives each cluster its share of one piece of
/// evidence.
double count_things(const Pair& pair, const ScanModel& from, const Points& points, const std::vector<bool>& landed) {
    const float reach = judge::kDistinctVoxels * dense_level(from, pair.voxel).voxel;
    const PointIndex index(points, reach / 2, pair.settings.portable);
    std::vector<bool> taken(points.size());
    std::vector<std::uint32_t> queue;
    double things = 0;
    for (std::uint32_t first = 0; first < points.size(); ++first) {
        if (taken[first] || !landed[first]) continue;
        queue.assign(1, first);
        taken[first] = true;
        float hits = 0;
        for (std::size_t next = 0; next < queue.size(); ++next) {
            constexpr std::size_t kMostNeighbours = 256;
            std::uint32_t places[kMostNeighbours];
            hits += landed[queue[next]] ? 1 : 0;
            const std::size_t count =
                index.kernels().within(&index.raw(), points[queue[next]].data(), reach, places, kMostNeighbours);
            for (std::size_t k = 0; k < count; ++k) {
                const std::uint32_t id = index.raw().id[places[k]];
                if (!taken[id]) queue.push_back(id);
                taken[id] = true;
            }
        }
        // A thing of which only a corner lands has merely met another.
        things +=
            saturation(hits, judge::kSamplesPerObject) * std::min(1.0F, 2 * hits / static_cast<float>(queue.size()));
    }
    return things;
}

double count_landing(const Pair& pair, const Points& points, const ScanModel& from, const ScanModel& onto,
                     const Pose& pose) {
    const Motion motion(pose);
    std::vector<bool> landed(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) landed[i] = lands_on(onto, motion(points[i]), pair.voxel);
    return count_things(pair, from, points, landed);
}

}  // namespace

Points moving_seen_through(const Pair& pair, const Pose& pose) {
    return seen_through(dense_level(pair.moving, pair.voxel).points, pair.moving, pair.fixed, pose, pair.voxel);
}

Conflicts find_conflicts(const Pair& pair, const Pose& pose) {
    return {moving_seen_through(pair, pose), seen_through(dense_level(pair.fixed, pair.voxel).points, pair.fixed,
                                                          pair.moving, pose.inverse(), pair.voxel)};
}

bool lands_on(const ScanModel& onto, const Eigen::Vector3f& place, float voxel) {
    const Level& level = level_for(onto, place, voxel);
    return level.index->nearest(place, level.voxel).has_value();
}

double count_resolved(const Pair& pair, const Conflicts& conflicts, const Pose& pose) {
    return count_landing(pair, conflicts.of_moving, pair.moving, pair.fixed, pose) +
           count_landing(pair, conflicts.of_fixed, pair.fixed, pair.moving, pose.inverse());
}

double holding_odds(const Pair& pair, const Pose& pose) {
    if (!both_have_relief(pair)) return 0;
    const Points &of_moving = relief_of(pair.moving).points, &of_fixed = relief_of(pair.fixed).points;
    const double things = std::min(count_landing(pair, of_moving, pair.moving, pair.fixed, pose),
                                   count_landing(pair, of_fixed, pair.fixed, pair.moving, pose.inverse()));
    return judge::kContestGain * std::log1p(things);
}

double relief_conflicts(const Pair& pair, const Pose& pose) {
    if (!both_have_relief(pair)) return 0;
    double through = 0, landed = 0;
    const auto add = [&](const ScanModel& from, const ScanModel& onto, const Pose& onto_from) {
        const Points& relief = relief_of(from).points;
        const Points lost = seen_through(relief, from, onto, onto_from, pair.voxel);
        through +=
            weight_of_figures(from.view().surface) * count_things(pair, from, lost, std::vector(lost.size(), true));
        landed += count_landing(pair, relief, from, onto, onto_from);
    };
    add(pair.moving, pair.fixed, pose);
    add(pair.fixed, pair.moving, pose.inverse());
    return through > 0 ? through * through / (through + landed) : 0;
}

double contest_odds(double for_first, double for_second) {
    const double lead = for_first - for_second;
    return judge::kContestGain * lead * std::abs(lead) / (for_first + for_second + 1);
}

}  // namespace gravreg
