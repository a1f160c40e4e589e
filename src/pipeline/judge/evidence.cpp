#include "pipeline/judge/evidence.hpp"

#include <Eigen/Eigenvalues>

#include "pipeline/judge/constants.hpp"

namespace gravreg {
namespace {

using namespace judge;

/// Samples that lie within one tolerance of each other cannot fare differently, so together they count as one.
float fineness(const Sample& sample, float voxel) {
    const float share = std::min(2 * sample.spacing / voxel, 1.0F);
    return share * share;
}

double sum_hits(const Surface& surface, const std::vector<Observation>& observations, float voxel) {
    struct Plane {
        float observed = 0;  ///< samples
        float landed = 0;
        float weight = 0;  ///< of those that landed; those below are weighted sums
        float area = 0;
        Eigen::Matrix2f facing = Eigen::Matrix2f::Zero();
    };
    std::vector<Plane> planes(surface.planes);
    for (std::size_t i = 0; i < observations.size(); ++i) {
        if (observations[i] == Observation::kUnobserved) continue;
        const Sample& sample = surface.samples[i];
        Plane& plane = planes[sample.plane];
        ++plane.observed;
        if (observations[i] != Observation::kHit) continue;
        const float weight = fineness(sample, voxel) * (sample.solid ? 1 : kClutterWeight * kClutterWeight);
        ++plane.landed;
        plane.weight += weight;
        plane.area += weight * sample.spacing * sample.spacing;
        const Eigen::Vector2f across = sample.normal.head<2>();
        plane.facing += weight * across * across.transpose();
    }
    double all = 0;
    Eigen::Matrix2d holding = Eigen::Matrix2d::Zero();
    for (const Plane& plane : planes) {
        if (plane.landed == 0) continue;
        // Any two surfaces that cross land along a line, so a plane counts only if nearly all of it does.
        const float share = plane.landed / plane.observed;
        const float worth = saturation(plane.weight, kSamplesPerPlane) * share * share * share *
                            (1 + std::log1p(plane.area / (kObjectArea * voxel * voxel)));
        all += worth;
        // The noise in a level plane's normals faces every way alike, and is no slope.
        const Eigen::Matrix2f& facing = plane.facing;
        const float lean = std::hypot(facing(0, 0) - facing(1, 1), 2 * facing(0, 1));
        const float hold = std::min(std::sqrt(lean / plane.weight) / kSteepSine, 1 - kLevelWeight);
        if (hold > 0) holding += (worth * hold / facing.trace() * facing).cast<double>();
    }
    // A floor lands under any pose, and the walls of a tunnel under any slide along it. So planes count fully only as
    // far as they hold the pose in plan, which takes others that cross them.
    return kLevelWeight * all + 2 * std::sqrt(std::max(holding.determinant(), 0.0));
}

void add_normals(const Surface& surface, const std::vector<Observation>& observations, const Eigen::Matrix3f& turn,
                 Evidence& evidence) {
    Eigen::Matrix3f landed = Eigen::Matrix3f::Zero(), missed = landed;
    for (std::size_t i = 0; i < observations.size(); ++i) {
        const Sample& sample = surface.samples[i];
        if (!sample.solid || (observations[i] != Observation::kHit && observations[i] != Observation::kNearMiss))
            continue;
        (observations[i] == Observation::kHit ? landed : missed).noalias() += sample.normal * sample.normal.transpose();
    }
    evidence.landed += turn * landed * turn.transpose();
    evidence.missed += turn * missed * turn.transpose();
}

}  // namespace

float weight_of_figures(const Surface& surface) {
    float figures = 0;
    for (const std::uint32_t samples : surface.figures)
        figures += saturation(static_cast<float>(samples), kSamplesPerObject);
    const float share = kLeastCrowd / std::max(figures, kLeastCrowd);
    return share * share;
}

double sum_conflicts(const Surface& surface, const std::vector<Observation>& observations, float voxel) {
    std::vector<float> through(surface.patches), landed(surface.patches), areas(surface.patches);
    for (std::size_t i = 0; i < observations.size(); ++i) {
        if (observations[i] < Observation::kSeenThrough) continue;
        const Sample& sample = surface.samples[i];
        (observations[i] == Observation::kHit ? landed : through)[sample.patch] +=
            fineness(sample, voxel) * (sample.solid ? 1 : kClutterWeight);
        if (sample.solid && observations[i] == Observation::kSeenThrough)
            areas[sample.patch] += sample.spacing * sample.spacing;
    }
    const std::vector<std::uint16_t> roots =
        join_touching(surface, [&](std::size_t patch) { return through[patch] > landed[patch]; });
    // A few samples seen through on a patch that otherwise lands are errors at its rim.
    struct Thing {
        float samples = 0, area = 0;
        float of_figures = 0;  ///< of the samples
    };
    std::vector<Thing> things(surface.patches);
    for (std::size_t patch = 0; patch < surface.patches; ++patch) {
        if (through[patch] == 0) continue;
        const float share = through[patch] / (through[patch] + landed[patch]);
        Thing& thing = things[roots[patch]];
        thing.samples += share * through[patch];
        thing.area += share * areas[patch];
        if (surface.is_figure(patch)) thing.of_figures += share * through[patch];
    }
    const float excused = 1 - weight_of_figures(surface);
    double sum = 0;
    for (const Thing& thing : things) {
        if (thing.samples == 0) continue;
        // Things much larger than a door seldom move.
        const float size = std::max(thing.area / (5 * kObjectArea * voxel * voxel), 1.0F);
        sum += saturation(thing.samples, kSamplesPerObject) * (1 + std::log(size)) *
               (1 - excused * thing.of_figures / thing.samples);
    }
    return sum;
}

double Evidence::score() const {
    const double things = conflicts * kAmpleHits / std::max<double>(hits, kAmpleHits);
    return kHitGain * std::log1p(hits / kHitScale) - kNothingShared -
           kConflictCost * (things - kUsualConflicts * std::tanh(things / kUsualConflicts));
}

double Evidence::against_chance() const {
    return score() + kWholeOdds * std::pow(mutual, kWholePower);
}

float Evidence::excess_of_misses() const {
    const float excess = Eigen::Matrix3f(missed - landed).selfadjointView<Eigen::Lower>().eigenvalues().maxCoeff();
    return excess > kSlippedShare * landed.trace() ? excess : 0;
}

Evidence sum_up(const Surface& surface, const std::vector<Observation>& observations, float voxel) {
    const auto landed = static_cast<double>(std::count(observations.begin(), observations.end(), Observation::kHit));
    return {sum_hits(surface, observations, voxel), sum_conflicts(surface, observations, voxel),
            landed > 0 ? landed / static_cast<double>(observations.size()) : 0};
}

Evidence weigh(const View& moving, const View& fixed, const Pose& pose, float voxel, const Observations& observations) {
    const auto& [of_moving, of_fixed] = observations;
    const Evidence forward = sum_up(moving.surface, of_moving, voxel), back = sum_up(fixed.surface, of_fixed, voxel);
    Evidence both{
        forward.hits * (fixed.has_scanner ? 1 : kBlindWeight) + back.hits * (moving.has_scanner ? 1 : kBlindWeight),
        forward.conflicts + back.conflicts, std::max(forward.support, back.support),
        std::min(forward.support, back.support)};
    add_normals(moving.surface, of_moving, pose.linear().cast<float>(), both);
    add_normals(fixed.surface, of_fixed, Eigen::Matrix3f::Identity(), both);
    return both;
}

Evidence weigh(const View& moving, const View& fixed, const Pose& pose, float voxel, std::size_t count) {
    return weigh(moving, fixed, pose, voxel, Observations(moving, fixed, pose, voxel, count));
}

}  // namespace gravreg
