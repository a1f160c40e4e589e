#include "pipeline/half_turns.hpp"

#include <complex>

#include "pipeline/evidence.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kOutlinePoints = 20000;
constexpr std::size_t kScreenedSamples = 200;
constexpr double kMostConflict = 0.25;

/// Turns the plan so that most walls run along x or y.
Eigen::Rotation2Dd squaring(const Surface& surface) {
    std::complex<double> sum;
    for (const Sample& sample : surface.structure) {
        const std::complex<double> facing(sample.normal.x(), sample.normal.y());
        sum += (facing * facing) * (facing * facing);
    }
    return Eigen::Rotation2Dd(-std::arg(sum) / 4);
}

/// The centre of a symmetric shape is that of its bounding box, along any axes. Along the walls, it takes only one
/// return from a far wall to find it, and none from the corners.
Pose half_turn_of(const ScanModel& scan) {
    const Eigen::Matrix2d square = squaring(scan.surface()).toRotationMatrix();
    Eigen::AlignedBox2d box;
    for (const Eigen::Vector3f& point : scan.pyramid().with_at_most(kOutlinePoints).points) {
        box.extend(square * point.head<2>().cast<double>());
    }
    Pose turn = Pose::Identity();
    turn.linear().diagonal() << -1, -1, 1;
    turn.translation().head<2>() = 2 * square.transpose() * box.center();
    return turn;
}

}  // namespace

std::array<Pose, 2> half_turns(const Pair& pair, const Pose& pose) {
    return {pose * half_turn_of(pair.moving), half_turn_of(pair.fixed) * pose};
}

std::vector<Guess> half_turn_guesses(const Pair& pair, const Pose& pose) {
    std::vector<Guess> guesses;
    for (const Pose& turned : half_turns(pair, pose)) {
        const Evidence evidence = weigh(pair, turned, 4 * pair.voxel, kScreenedSamples);
        if (evidence.support() > 0 && evidence.conflict() < kMostConflict) guesses.push_back({turned, 8 * pair.voxel});
    }
    return guesses;
}

}  // namespace gravreg
