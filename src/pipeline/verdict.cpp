#include "pipeline/verdict.hpp"

namespace gravreg {
namespace {

constexpr double kLeastStructure = 30;  // samples in each scan
constexpr double kLeastSupport = 0.06;
constexpr double kLeastLanded = 40;
constexpr double kMostConflict = 0.12;
constexpr double kMostTiltDeg = 15;

constexpr double kLeastStrength = 0.004;
constexpr double kLeastHoldingSites = 6;

constexpr double kLeastMargin = 2;

constexpr double kSureMargin = 5;
constexpr double kSureSupport = 0.25;
constexpr double kSureConflict = 0.04;

}  // namespace

double tilt_deg(const Pose& pose) {
    return std::atan2(pose.linear().col(2).head<2>().norm(), pose(2, 2)) / kDegree;
}

Doubt doubt_alone(const Evidence& evidence, const Pose& pose) {
    const Tally* structure = evidence.structure;
    if (std::min(structure[0].samples, structure[1].samples) < kLeastStructure) return Doubt::kNoStructure;
    if (evidence.support() < kLeastSupport || structure[0].landed + structure[1].landed < kLeastLanded) {
        return Doubt::kLittleSupport;
    }
    if (evidence.conflict() > kMostConflict) return Doubt::kConflict;
    return tilt_deg(pose) > kMostTiltDeg ? Doubt::kTilt : Doubt::kNone;
}

bool holds_every_axis(const Fit& fit) {
    return fit.weakest_strength >= kLeastStrength && fit.weakest_strength * fit.weight >= kLeastHoldingSites;
}

bool clearly_beats(const Evidence& best, const Evidence& rival) {
    return best.score() >= kLeastMargin * rival.score();
}

bool beyond_doubt(const Evidence& best, const Evidence* rival) {
    return best.support() >= kSureSupport && best.conflict() <= kSureConflict &&
           (rival == nullptr || best.score() >= kSureMargin * rival->score());
}

}  // namespace gravreg
