#include "pipeline/half_turns.hpp"

#include "pipeline/evidence.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kOutlinePoints = 20000;
constexpr std::size_t kScreenedSamples = 200;
constexpr double kMostConflict = 0.25;

/// The centre of a symmetric shape is that of its bounding box, along any axes.
Pose half_turn_of(const ScanModel& scan) {
    Eigen::AlignedBox3f box;
    for (const Eigen::Vector3f& point : scan.pyramid().with_at_most(kOutlinePoints).points) box.extend(point);
    Pose turn = Pose::Identity();
    turn.linear().diagonal() << -1, -1, 1;
    turn.translation().head<2>() = 2 * box.center().head<2>().cast<double>();
    return turn;
}

}  // namespace

std::vector<Guess> half_turns(const Pair& pair, const Pose& pose) {
    std::vector<Guess> guesses;
    for (const Pose& turned : {Pose(pose * half_turn_of(pair.moving)), Pose(half_turn_of(pair.fixed) * pose)}) {
        const Evidence evidence = weigh(pair, turned, 4 * pair.voxel, kScreenedSamples);
        if (evidence.support() > 0 && evidence.conflict() < kMostConflict) guesses.push_back({turned, 8 * pair.voxel});
    }
    return guesses;
}

}  // namespace gravreg
