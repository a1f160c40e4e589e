// Most rooms are the same after half a turn, and most corridors after a step of one room. Of the poses that this
// allows, the one that brings the scanners together overlaps far more, whichever is true, so a search for overlap can
// miss the others.
#include <complex>

#include "base/parallel.hpp"
#include "pipeline/judge/evidence.hpp"
#include "pipeline/judge/rivals.hpp"
#include "pipeline/propose/correlate.hpp"
#include "pipeline/refine/icp.hpp"

namespace gravreg {
namespace {

/// A far wall has few samples, yet it is what makes a long room symmetric; and a round room fits at any yaw.
constexpr std::pair<float, CorrelationEffort> kTries[] = {{0.999F, {64, 4, 200, 8}}, {0.8F, {16, 0, 100, 6}}};
constexpr float kSameVoxels = 8;
constexpr std::size_t kWeighed = 500;
constexpr double kMostConflict = 0.35;  // the shell repeats, and the furniture need not

/// Half a turn about the middle of the box that holds the chosen samples, with its sides along the walls. It takes
/// only a few returns from a far wall, where a correlation needs many.
template <class Chosen>
Pose half_turn(const std::vector<Sample>& samples, const Chosen& chosen) {
    std::complex<double> sum;
    for (const Sample& sample : samples) {
        const std::complex<double> facing(sample.normal.x(), sample.normal.y());
        if (sample.shape == Shape::kSmooth) sum += (facing * facing) * (facing * facing);
    }
    const Eigen::Matrix2d square = Eigen::Rotation2Dd(-std::arg(sum) / 4).toRotationMatrix();
    Eigen::AlignedBox2d box;
    for (const Sample& sample : samples) {
        if (chosen(sample)) box.extend(square * sample.point.head<2>().cast<double>());
    }
    Pose turn = Pose::Identity();
    turn.linear().diagonal() << -1, -1, 1;
    if (!box.isEmpty()) turn.translation().head<2>() = 2 * square.transpose() * box.center();
    return turn;
}

/// By the outermost walls, which strays do not move; and by all but clutter, as a far wall may be too sparse to tell.
std::vector<Pose> half_turns(const Surface& surface) {
    constexpr float kLeastInWall = 20;
    std::vector<float> sizes(surface.planes);
    for (const Sample& sample : surface.samples) sizes[sample.plane] += sample.solid ? 1 : 0;
    return {half_turn(surface.samples,
                      [&](const Sample& sample) { return sample.solid && sizes[sample.plane] >= kLeastInWall; }),
            half_turn(surface.samples, [](const Sample& sample) { return sample.shape != Shape::kRough; })};
}

/// The motions, other than none, that lay a scan's plan on itself.
std::vector<Pose> find_symmetries(const ScanModel& scan, const Settings& settings) {
    const Pair twice(scan, scan, settings);
    const Verticals up = leaning_verticals(twice).value_or(Verticals{});
    std::vector<Pose> tried{Pose::Identity()};
    std::vector<Pose> found = half_turns(scan.view().surface);
    for (const auto& [extent, effort] : kTries) {
        for (const Hypothesis& hypothesis : correlate(twice, up, Relief::kWalls, extent, effort)) {
            const auto is_new = [&](const Pose& pose) {
                return std::none_of(tried.begin(), tried.end(), [&](const Pose& other) {
                    return separation(scan.view(), pose, other) < kSameVoxels * twice.voxel;
                });
            };
            if (!is_new(hypothesis.pose)) continue;
            const Pose pose = run_icp(twice, hypothesis.pose, hypothesis.reach, 4 * twice.voxel, kCheapIcp);
            if (!is_new(pose)) continue;
            tried.push_back(pose);
            if (weigh(scan.view(), scan.view(), pose, 2 * twice.voxel, kWeighed).conflict() < kMostConflict) {
                found.push_back(pose);
            }
        }
    }
    return found;
}

}  // namespace

Proposal propose_from_symmetries(const Request& request) {
    if (!request.leader) return {};
    const StageTimer timer(request.timings, "verify");
    const Pair& pair = request.pair;
    const auto symmetries_of = [&](const ScanModel& scan) -> const std::vector<Pose>& {
        return scan.symmetries.get(0, [&] { return find_symmetries(scan, pair.settings); });
    };
    parallel_for(2, pair.settings.threads, 1, [&](std::size_t i) { symmetries_of(i == 0 ? pair.moving : pair.fixed); });
    Proposal proposal;
    for (const Pose& symmetry : symmetries_of(pair.moving)) {
        proposal.hypotheses.push_back({*request.leader * symmetry, 4 * pair.voxel, Source::kSymmetry});
    }
    for (const Pose& symmetry : symmetries_of(pair.fixed)) {
        proposal.hypotheses.push_back({symmetry * *request.leader, 4 * pair.voxel, Source::kSymmetry});
    }
    return proposal;
}

}  // namespace gravreg
