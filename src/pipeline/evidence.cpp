#include "pipeline/evidence.hpp"

#include "pipeline/parallel.hpp"
#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

/// In voxels: how near a centroid must be, how near to the sample's plane, and how deep in empty space a conflict lies.
constexpr float kLandingReach = 2;
constexpr float kLandingDepth = 0.5F;
constexpr float kConflictDepth = 2;

/// The share of their spread that neighbours may have along the normal: a wall that crosses a floor has a half.
constexpr double kMostAcross = 0.15;

/// A floor plan can only object near the floor, so each objection also stands for one higher up.
constexpr double kFloorPlanWeight = 2;

/// The share of conflicts that any pose may have by accident. It keeps a sliver of overlap with no conflicts from
/// outscoring a broad one with a few.
constexpr double kAccidentalConflicts = 0.002;

constexpr std::size_t kOverlapSamples = 2000;

/// Whether the other scan's points around a sample lie in the sample's own plane.
bool lies_on(const gk_spread& spread, const Sample& sample, const Eigen::Vector3f& place, const Eigen::Vector3f& normal,
             float voxel) {
    if (std::abs(normal.dot(place - Eigen::Vector3f(spread.mean))) > kLandingDepth * voxel) return false;
    if (!sample.smooth) return true;
    const double* c = spread.covariance;
    const Eigen::Vector3d n = normal.cast<double>();
    const double across = n.x() * (c[0] * n.x() + 2 * (c[1] * n.y() + c[2] * n.z())) +
                          n.y() * (c[3] * n.y() + 2 * c[4] * n.z()) + n.z() * c[5] * n.z();
    return spread.count >= 2 && across < kMostAcross * (c[0] + c[3] + c[5]);
}

bool is_seen_through(const ScanModel& onto, const Eigen::Vector3f& place, float voxel) {
    return onto.sight() != nullptr && onto.sight()->sees_through(place, kConflictDepth * voxel);
}

/// How much it counts against a pose that it puts something at `place`, away from the surface of `onto`.
double objection(const ScanModel& onto, const Eigen::Vector3f& place, float voxel) {
    if (is_seen_through(onto, place, voxel)) return onto.conflict_weight();
    if (onto.floor_plan() != nullptr && onto.floor_plan()->is_open(place))
        return kFloorPlanWeight * onto.conflict_weight();
    return 0;
}

Tally tally(const std::vector<Sample>& samples, std::size_t most, const ScanModel& onto, const Motion& motion,
            float voxel) {
    Tally result;
    result.fates.assign(std::min(samples.size(), most), Fate::kUnseen);
    result.samples = static_cast<double>(result.fates.size());
    for (std::size_t i = 0; i < result.fates.size(); ++i) {
        const Eigen::Vector3f place = motion(samples[i].point);
        const Level& level = level_for(onto, place, voxel);
        gk_spread spread;
        level.index->kernels().spread(&level.index->raw(), place.data(), kLandingReach * level.voxel, &spread);
        if (spread.count > 0) {
            const Eigen::Vector3f normal = motion.turn * samples[i].normal;
            if (!lies_on(spread, samples[i], place, normal, voxel) || shows_back(samples[i], place, normal, onto))
                continue;
            result.fates[i] = Fate::kLands;
            ++result.landed;
        } else if (const double weight = samples[i].solid ? objection(onto, place, voxel) : 0; weight > 0) {
            result.fates[i] = Fate::kConflicts;
            result.conflicts += weight;
        }
    }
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
    const double conflicts = structure[0].conflicts + structure[1].conflicts + flat[0].conflicts + flat[1].conflicts;
    return share(conflicts, conflicts + structure[0].landed + structure[1].landed);
}

double Evidence::score() const {
    const double samples = structure[0].samples + structure[1].samples;
    const double landed = share(structure[0].landed + structure[1].landed, samples);
    const double conflicts =
        share(structure[0].conflicts + structure[1].conflicts + flat[0].conflicts + flat[1].conflicts, samples);
    return landed * landed * kAccidentalConflicts / (conflicts + kAccidentalConflicts);
}

Evidence weigh(const Pair& pair, const Pose& pose, float voxel, std::size_t structure, int threads) {
    Evidence evidence;
    parallel_for(4, threads, 1, [&](std::size_t list) {
        const std::size_t scan = list % 2;
        const Surface& from = (scan == 0 ? pair.moving : pair.fixed).surface();
        const ScanModel& onto = scan == 0 ? pair.fixed : pair.moving;
        const Motion motion(scan == 0 ? pose : pose.inverse());
        if (list < 2) {
            evidence.structure[scan] = tally(from.structure, structure, onto, motion, voxel);
        } else {
            evidence.flat[scan] = tally(from.flat, structure / 2, onto, motion, voxel);
        }
    });
    return evidence;
}

Sighting sight_only(const Pair& pair, const Pose& pose) {
    if (!both_scanners_known(pair)) return {};
    std::array<double, 2> in_view{};
    double conflicts = 0;
    for (std::size_t scan = 0; scan < 2; ++scan) {
        const Surface& from = (scan == 0 ? pair.moving : pair.fixed).surface();
        const ScanModel& onto = scan == 0 ? pair.fixed : pair.moving;
        const Motion motion(scan == 0 ? pose : pose.inverse());
        const auto conflicts_at = [&](const Sample& sample, const Eigen::Vector3f& place) {
            return sample.solid && is_seen_through(onto, place, pair.voxel);
        };
        for (const Sample& sample : from.structure) {
            const Eigen::Vector3f place = motion(sample.point);
            if (conflicts_at(sample, place)) {
                ++conflicts;
            } else if (onto.sight()->reaches(place) && !shows_back(sample, place, motion.turn * sample.normal, onto)) {
                ++in_view[scan];
            }
        }
        for (const Sample& sample : from.flat) conflicts += conflicts_at(sample, motion(sample.point)) ? 1 : 0;
    }
    return {std::min(share(in_view[0], static_cast<double>(pair.moving.surface().structure.size())),
                     share(in_view[1], static_cast<double>(pair.fixed.surface().structure.size()))),
            share(conflicts, conflicts + in_view[0] + in_view[1])};
}

double overlap_share(const Pair& pair, const Pose& pose) {
    std::array<double, 2> shares{};
    parallel_for(2, pair.settings.threads, 1, [&](std::size_t scan) {
        shares[scan] = scan == 0 ? share_near(pair.moving, pair.fixed, pose, pair.voxel)
                                 : share_near(pair.fixed, pair.moving, pose.inverse(), pair.voxel);
    });
    return std::max(shares[0], shares[1]);
}

}  // namespace gravreg
