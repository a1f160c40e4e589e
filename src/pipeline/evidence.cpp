#include "pipeline/evidence.hpp"

#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

/// In voxels: how near a centroid must be, how near to the sample's plane, and how deep in empty space a conflict lies.
constexpr float kLandingReach = 2;
constexpr float kLandingDepth = 0.5F;
constexpr float kConflictDepth = 2;

/// The share of conflicts that any pose may have by accident. It keeps a sliver of overlap with no conflicts from
/// outscoring a broad one with a few.
constexpr double kAccidentalConflicts = 0.005;

constexpr std::size_t kOverlapSamples = 2000;

Tally tally(const std::vector<Sample>& samples, std::size_t most, const ScanModel& onto, const Motion& motion,
            float voxel) {
    const Level& level = onto.pyramid().at(voxel);
    Tally result;
    result.samples = static_cast<double>(std::min(samples.size(), most));
    double landed_near_floor = 0;
    for (std::size_t i = 0; i < std::min(samples.size(), most); ++i) {
        const Eigen::Vector3f place = motion(samples[i].point);
        const std::optional<Eigen::Vector3f> partner = level.index->nearest(place, kLandingReach * level.voxel);
        const Eigen::Vector3f normal = motion.turn * samples[i].normal;
        const bool landed = partner && std::abs(normal.dot(place - *partner)) < kLandingDepth * voxel &&
                            !shows_back(samples[i], place, normal, onto);
        result.landed += landed ? 1 : 0;
        if (onto.sight() != nullptr) {
            result.conflicts += !partner && onto.sight()->sees_through(place, kConflictDepth * voxel) ? 1 : 0;
        } else if (landed || !partner) {
            const FloorPlan::Finding finding = onto.floor_plan()->at(place);
            landed_near_floor += landed && finding != FloorPlan::Finding::kUnknown ? 1 : 0;
            result.conflicts += !partner && finding == FloorPlan::Finding::kEmpty ? 1 : 0;
        }
    }
    // A floor plan can only object near the floor, so each objection stands for those that it cannot make higher up.
    if (onto.sight() == nullptr) result.conflicts *= std::min(4.0, (result.landed + 1) / (landed_near_floor + 1));
    return result;
}

double share(double part, double whole) {
    return whole > 0 ? part / whole : 0;
}

double share_near(const ScanModel& from, const ScanModel& onto, const Pose& pose, float voxel) {
    const Points& points = from.pyramid().at(voxel).points;
    const Level& level = onto.pyramid().at(voxel);
    const SpreadOrder order(points.size());
    const Motion motion(pose);
    const std::size_t count = std::min(points.size(), kOverlapSamples);
    double near = 0;
    for (std::size_t i = 0; i < count; ++i) {
        near += level.index->nearest(motion(points[order[i]]), kLandingReach * level.voxel) ? 1 : 0;
    }
    return share(near, static_cast<double>(count));
}

}  // namespace

double Evidence::support() const {
    return std::max(share(structure[0].landed, structure[0].samples), share(structure[1].landed, structure[1].samples));
}

double Evidence::conflict() const {
    const double conflicts = structure[0].conflicts + structure[1].conflicts;
    return share(conflicts, conflicts + structure[0].landed + structure[1].landed);
}

double Evidence::score() const {
    const double samples = structure[0].samples + structure[1].samples;
    const double landed = share(structure[0].landed + structure[1].landed, samples);
    const double conflicts =
        share(structure[0].conflicts + structure[1].conflicts + flat[0].conflicts + flat[1].conflicts, samples);
    return landed * landed * kAccidentalConflicts / (conflicts + kAccidentalConflicts);
}

Evidence weigh(const Pair& pair, const Pose& pose, float voxel, std::size_t structure) {
    const Motion forward(pose);
    const Motion backward(pose.inverse());
    return {{tally(pair.moving.surface().structure, structure, pair.fixed, forward, voxel),
             tally(pair.fixed.surface().structure, structure, pair.moving, backward, voxel)},
            {tally(pair.moving.surface().flat, structure / 2, pair.fixed, forward, voxel),
             tally(pair.fixed.surface().flat, structure / 2, pair.moving, backward, voxel)}};
}

double overlap_share(const Pair& pair, const Pose& pose) {
    return std::max(share_near(pair.moving, pair.fixed, pose, pair.voxel),
                    share_near(pair.fixed, pair.moving, pose.inverse(), pair.voxel));
}

}  // namespace gravreg
