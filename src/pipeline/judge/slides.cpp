// A corridor or a tunnel hardly resists a slide along its length, and ICP then stops anywhere.
#include <map>

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/contest.hpp"
#include "pipeline/judge/relief.hpp"
#include "pipeline/judge/rivals.hpp"
#include "pipeline/propose/screen.hpp"
#include "pipeline/refine/icp.hpp"

namespace gravreg {
namespace {

constexpr double kWeakShare = 0.03;  // of the overlap resists the slide: less is worth a sweep
constexpr std::size_t kMostFaces = 400;
constexpr std::size_t kMostShifts = 8;
constexpr float kFacingCosine = 0.8F;
constexpr std::size_t kMostSweptPoints = 200;
constexpr float kMostSteps = 600;  // each way
constexpr std::size_t kMostClaims = 3;

/// A sample that faces along the axis, in the fixed frame. The samples of one patch share a weight of one.
struct Face {
    Eigen::Vector3f across;
    float along;
    float spacing;
    float weight;
    bool forward;
    std::uint16_t patch;
};

std::vector<Face> faces_of(const Surface& surface, const Pose& pose, const Eigen::Vector3f& axis) {
    const Motion motion(pose);
    std::vector<Face> faces;
    std::vector<float> counts(surface.patches);
    for (std::size_t i = 0; i < surface.samples.size() && faces.size() < kMostFaces; ++i) {
        const Sample& sample = surface.samples[i];
        const float facing = axis.dot(motion.turn * sample.normal);
        if (std::abs(facing) < kFacingCosine) continue;
        const Eigen::Vector3f place = motion(sample.point);
        faces.push_back({place - axis.dot(place) * axis, axis.dot(place), sample.spacing, 0, facing > 0, sample.patch});
        ++counts[sample.patch];
    }
    for (Face& face : faces) face.weight = 1 / counts[face.patch];
    return faces;
}

/// The shifts along the axis under which the most faces meet.
std::vector<float> sweep_faces(const Pair& pair, const Pose& pose, const Eigen::Vector3f& axis) {
    const float bin = judge::kDistinctVoxels * pair.voxel;
    const std::vector<Face> fixed = faces_of(pair.fixed.view().surface, Pose::Identity(), axis);
    std::map<long, Eigen::Vector2f> votes;  // the sums of weighted shifts, and of weights
    for (const Face& face : faces_of(pair.moving.view().surface, pose, axis)) {
        for (const Face& other : fixed) {
            const float reach = std::max(face.spacing, other.spacing);
            if (face.forward != other.forward || (face.across - other.across).squaredNorm() > reach * reach) continue;
            const float shift = other.along - face.along;
            // Two bins each, so that a peak on a bin's edge is not split.
            for (const long at : {std::lround(shift / bin - 0.5F), std::lround(shift / bin + 0.5F)}) {
                votes.try_emplace(at, 0, 0).first->second +=
                    std::min(face.weight, other.weight) * Eigen::Vector2f(shift, 1);
            }
        }
    }
    std::vector<std::pair<float, float>> peaks;
    peaks.reserve(votes.size());
    for (const auto& entry : votes) peaks.emplace_back(entry.second.y(), entry.second.x() / entry.second.y());
    std::sort(peaks.rbegin(), peaks.rend());
    std::vector<float> shifts;
    for (std::size_t i = 0; i < peaks.size() && shifts.size() < kMostShifts; ++i) {
        const auto near = [&](float shift) { return std::abs(shift - peaks[i].second) < 2 * bin; };
        if (std::none_of(shifts.begin(), shifts.end(), near)) shifts.push_back(peaks[i].second);
    }
    return shifts;
}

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
    for (const Pose& pose : sweep_things(pair, abreast, axis, relief, kMostShifts)) {
        proposal.hypotheses.push_back({pose, 4 * pair.voxel, Source::kSlide});
    }
    return proposal;
}

Proposal propose_slides(const Request& request) {
    if (!request.leader) return {};
    const StageTimer timer(request.timings, "verify");
    const Pair& pair = request.pair;
    const std::optional<SoftMotion> soft = softest_motion(pair, *request.leader);
    if (!soft) return {};
    Proposal proposal;
    const auto add = [&](const Pose& motion) {
        proposal.hypotheses.push_back({motion * *request.leader, 2 * pair.voxel, Source::kSlide});
    };
    // Clear of the leader's own basin, so that only a free motion keeps its fit.
    const double push = 1.3 * judge::kBasinVoxels * pair.voxel;
    for (const double step : {push, -push}) add(small_motion(step * soft->mode.motion, soft->centre));
    // A stairwell is the same a storey higher, and a search in plan gives each place only one height.
    const Eigen::Vector3d& up = pair.fixed.apparent_up();
    for (const float shift : sweep_faces(pair, *request.leader, up.cast<float>())) {
        const Pose motion(Eigen::Translation3d(shift * up));
        if (scanners_see_each_other(pair, motion * *request.leader)) add(motion);
    }
    if (soft->mode.is_turn || soft->mode.ratio > kWeakShare) return proposal;
    const Eigen::Vector3d axis = soft->mode.motion.tail<3>().normalized();
    for (const float shift : sweep_faces(pair, *request.leader, axis.cast<float>()))
        add(Pose(Eigen::Translation3d(shift * axis)));
    return proposal;
}

}  // namespace gravreg
