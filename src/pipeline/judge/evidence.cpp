#include "pipeline/judge/evidence.hpp"

#include <numeric>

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

/// A person, a door or the room behind a mirror is one thing, however many patches it has.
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
    std::vector<std::uint16_t> roots(surface.patches);
    std::iota(roots.begin(), roots.end(), 0);
    const auto root_of = [&](std::size_t patch) {
        while (roots[patch] != patch) patch = roots[patch] = roots[roots[patch]];
        return static_cast<std::uint16_t>(patch);
    };
    for (const auto& [a, b] : surface.touching) {
        if (through[a] > landed[a] && through[b] > landed[b]) roots[root_of(b)] = root_of(a);
    }
    // A few samples seen through on a patch that otherwise lands are errors at its rim.
    std::vector<std::array<float, 2>> things(surface.patches);  // samples, and area
    for (std::size_t patch = 0; patch < surface.patches; ++patch) {
        if (through[patch] == 0) continue;
        const float share = through[patch] / (through[patch] + landed[patch]);
        things[root_of(patch)][0] += share * through[patch];
        things[root_of(patch)][1] += share * areas[patch];
    }
    double sum = 0;
    for (const auto& [samples, area] : things) {
        // Things much larger than a door seldom move.
        const float size = std::max(area / (5 * kObjectArea * voxel * voxel), 1.0F);
        sum += samples > 0 ? saturation(samples, kSamplesPerObject) * (1 + std::log(size)) : 0;
    }
    return sum;
}

}  // namespace

double Evidence::score() const {
    const double things = conflicts * kAmpleHits / std::max<double>(hits, kAmpleHits);
    return kHitGain * std::log1p(hits / kHitScale) - kNothingShared -
           kConflictCost * (things - kUsualConflicts * std::tanh(things / kUsualConflicts));
}

double Evidence::against_chance() const {
    return score() + kWholeOdds * std::pow(mutual, kWholePower);
}

Evidence sum_up(const Surface& surface, const std::vector<Observation>& observations, float voxel) {
    const auto share = [&](Observation kind) {
        const auto count = static_cast<double>(std::count(observations.begin(), observations.end(), kind));
        return count > 0 ? count / static_cast<double>(observations.size()) : 0;
    };
    return {sum_hits(surface, observations, voxel), sum_conflicts(surface, observations, voxel),
            share(Observation::kHit), 0, share(Observation::kNearMiss)};
}

Evidence weigh(const View& moving, const View& fixed, const Pose& pose, float voxel, std::size_t count) {
    const Evidence forward = sum_up(moving.surface, observe(moving, fixed, pose, voxel, count), voxel);
    const Evidence back = sum_up(fixed.surface, observe(fixed, moving, pose.inverse(), voxel, count), voxel);
    return {forward.hits * (fixed.has_scanner ? 1 : kBlindWeight) + back.hits * (moving.has_scanner ? 1 : kBlindWeight),
            forward.conflicts + back.conflicts, std::max(forward.support, back.support),
            std::min(forward.support, back.support), std::max(forward.missed, back.missed)};
}

}  // namespace gravreg
