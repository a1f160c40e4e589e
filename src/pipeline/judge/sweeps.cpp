// Slides a pose along an axis, and counts the dense points that land: those of a tunnel's relief, or those that a rival
// sees through.
#include <map>

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/contest.hpp"
#include "pipeline/judge/relief.hpp"
#include "pipeline/judge/rivals.hpp"
#include "pipeline/refine/icp.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostSweptPoints = 200;
constexpr float kMostSteps = 600;  // each way
constexpr std::size_t kMostClaims = 3;
constexpr std::size_t kMostOnRelief = 8;

/// About how many more of `points` land on `onto` than it sees through, when they are moved by `pose`.
double net_landings(const Points& points, const ScanModel& onto, const Pose& pose, float voxel) {
    const Motion motion(pose);
    const std::optional<RangeImage>& free_space = onto.view().free_space;
    const std::size_t stride = 1 + points.size() / kMostSweptPoints;
    int count = 0;
    for (std::size_t i = 0; i < points.size(); i += stride) {
        const Eigen::Vector3f place = motion(points[i]);
        if (free_space && free_space->clearance(place) > judge::kDistinctVoxels * voxel) {
            --count;
        } else if (lands_on(onto, place, voxel)) {
            ++count;
        }
    }
    return count * static_cast<double>(stride);
}

double net_landings(const Pair& pair, const Points& of_moving, const Points& of_fixed, const Pose& pose) {
    return net_landings(of_moving, pair.fixed, pose, pair.voxel) +
           net_landings(of_fixed, pair.moving, pose.inverse(), pair.voxel);
}

/// A thing between two scanners shows each its other end, and those would land on each other.
Points relief_outside(const ScanModel& scan, const Eigen::Vector3f& scanner, const Eigen::Vector3f& other) {
    const TunnelRelief& relief = relief_of(scan);
    Points outside;
    std::copy_if(relief.points.begin(), relief.points.end(), std::back_inserter(outside),
                 [&](const Eigen::Vector3f& point) {
                     return relief.axis.dot(point - scanner) * relief.axis.dot(point - other) > 0;
                 });
    return outside;
}

/// How far each value stands above the median of those within `reach` places. What has moved is seen through under
/// every slide that keeps it in view, and would favour those that do not.
std::vector<double> prominences(const std::vector<double>& values, std::size_t reach) {
    std::vector<double> found(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
        const double *first = values.data() + k - std::min(k, reach),
                     *end = values.data() + std::min(k + reach + 1, values.size());
        found[k] = values[k] - quantile(std::vector(first, end), 0.5);
    }
    return found;
}

/// The slides of `pose` under which the most of the things land, and the fewest are seen through.
std::vector<Pose> sweep_things(const Pair& pair, const Pose& pose, const Eigen::Vector3d& axis, const Conflicts& things,
                               std::size_t most) {
    if (things.of_moving.empty() && things.of_fixed.empty()) return {};
    float reach = 0;
    for (const Sample& sample : pair.fixed.samples()) {
        reach = std::max(reach, std::abs(axis.cast<float>().dot(sample.point)));
    }
    const double step = std::max(2 * pair.voxel, reach / kMostSteps);
    const auto each_way = static_cast<std::size_t>(reach / step);
    const auto shift_at = [&](std::size_t k) {
        return (static_cast<double>(k) - static_cast<double>(each_way)) * step;
    };
    const auto slid = [&](std::size_t k) { return Pose(Eigen::Translation3d(shift_at(k) * axis) * pose); };
    std::vector<double> counts(2 * each_way + 1);
    parallel_for(counts.size(), pair.settings.threads, 64,
                 [&](std::size_t k) { counts[k] = net_landings(pair, things.of_moving, things.of_fixed, slid(k)); });
    counts = prominences(counts, static_cast<std::size_t>(std::ceil(3 * judge::kBasinVoxels * pair.voxel / step)));
    std::vector<Pose> best;
    while (best.size() < most) {
        const auto peak = static_cast<std::size_t>(std::max_element(counts.begin(), counts.end()) - counts.begin());
        if (counts[peak] <= 0) break;
        best.push_back(slid(peak));
        for (std::size_t k = 0; k < counts.size(); ++k) {
            if (std::abs(shift_at(k) - shift_at(peak)) < judge::kBasinVoxels * pair.voxel) counts[k] = 0;
        }
    }
    return best;
}

}  // namespace

std::optional<Pose> settle_on_relief(const Pair& pair, const Pose& pose) {
    constexpr int kMostClimbs = 4;
    const auto &moving = pair.moving.view().free_space, &fixed = pair.fixed.view().free_space;
    if (!moving || !fixed || !both_have_relief(pair)) return std::nullopt;
    const Points of_moving =
        relief_outside(pair.moving, moving->viewpoint(), Motion(pose.inverse())(fixed->viewpoint()));
    const Points of_fixed = relief_outside(pair.fixed, fixed->viewpoint(), Motion(pose)(moving->viewpoint()));
    const Eigen::Vector3d stride = (pair.voxel * relief_of(pair.fixed).axis).cast<double>();
    const auto slid = [&](int voxels) { return Pose(Eigen::Translation3d(voxels * stride) * pose); };
    std::map<int, double> counts;
    const auto count_at = [&](int voxels) {
        const auto [entry, fresh] = counts.try_emplace(voxels);
        if (fresh) entry->second = net_landings(pair, of_moving, of_fixed, slid(voxels));
        return entry->second;
    };
    int peak = 0;
    for (int climb = 0; climb < kMostClimbs; ++climb) {
        const int from = peak;
        for (int step = 1; step <= static_cast<int>(judge::kBasinVoxels); ++step) {
            for (const int next : {from - step, from + step}) peak = count_at(next) > count_at(peak) ? next : peak;
        }
        if (peak == from) break;
    }
    return peak == 0 ? std::nullopt : std::optional(slid(peak));
}

Proposal propose_from_conflicts(const Request& request) {
    if (!request.leader || request.contested.empty()) return {};
    const StageTimer timer(request.timings, "verify");
    const Pair& pair = request.pair;
    const std::optional<SoftMotion> soft = softest_motion(pair, *request.leader);
    if (!soft || soft->mode.is_turn) return {};
    const Eigen::Vector3d axis = soft->mode.motion.tail<3>().normalized();
    Proposal proposal;
    for (const std::shared_ptr<const Conflicts>& conflicts : request.contested) {
        for (const Pose& pose : sweep_things(pair, *request.leader, axis, *conflicts, kMostClaims)) {
            proposal.hypotheses.push_back({pose, 4 * pair.voxel, Source::kSlide});
        }
    }
    return proposal;
}

Proposal propose_from_relief(const Request& request) {
    const Pair& pair = request.pair;
    const StageTimer timer(request.timings, "verify");
    const auto &moving = pair.moving.view().free_space, &fixed = pair.fixed.view().free_space;
    if (!request.leader || !moving || !fixed || !both_have_relief(pair)) return {};
    const Eigen::Vector3d axis = relief_of(pair.fixed).axis.cast<double>();
    // A pose that lays only the far ends together is too askew to slide from. It is fitted with the scanners abreast.
    const double apart =
        axis.dot(*request.leader * moving->viewpoint().cast<double>() - fixed->viewpoint().cast<double>());
    const Pose abreast =
        run_icp(pair, Eigen::Translation3d(-apart * axis) * *request.leader, 16 * pair.voxel, 2 * pair.voxel, kFullIcp);
    const Conflicts relief{relief_of(pair.moving).points, relief_of(pair.fixed).points};
    Proposal proposal;
    for (const Pose& pose : sweep_things(pair, abreast, axis, relief, kMostOnRelief)) {
        proposal.hypotheses.push_back({pose, 4 * pair.voxel, Source::kSlide});
    }
    return proposal;
}

}  // namespace gravreg
