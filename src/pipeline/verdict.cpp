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
constexpr double kLeastHoldingShare = 0.002;  // strength times support

/// The margin grows with the pose's own flaws: conflict, and a lack of support.
constexpr double kLeastMargin = 2;
constexpr double kMarginForConflict = 80;
constexpr double kAmpleSupport = 0.35;
constexpr double kMarginForLackOfSupport = 12;

constexpr double kRepeatSupport = 0.3;
constexpr double kMostConflictInRepeats = 0.01;
constexpr double kMostShareOfRepeatsConflict = 0.125;

constexpr double kSureMargin = 2;  // times the needed one
constexpr double kSureSupport = 0.25;
constexpr double kSureConflict = 0.05;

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

bool holds_every_axis(const Fit& fit, const Evidence& evidence) {
    return fit.weakest_strength >= kLeastStrength && fit.weakest_strength * fit.weight >= kLeastHoldingSites &&
           fit.weakest_strength * evidence.support() >= kLeastHoldingShare;
}

double needed_margin(double support, double conflict) {
    return kLeastMargin + kMarginForConflict * conflict +
           kMarginForLackOfSupport * std::max(kAmpleSupport - support, 0.0);
}

bool clearly_beats(const Evidence& best, const Evidence& rival) {
    return best.score() >= needed_margin(best.support(), best.conflict()) * rival.score();
}

bool may_be_look_alike(const Evidence& best, const Evidence& other) {
    return other.support() >= kRepeatSupport && other.conflict() <= kMostConflict &&
           best.conflict() > std::max(kMostConflictInRepeats, kMostShareOfRepeatsConflict * other.conflict());
}

bool far_beats(const Evidence& best, const Evidence& rival) {
    return best.score() >= kSureMargin * needed_margin(best.support(), best.conflict()) * rival.score();
}

bool is_strong(const Evidence& evidence) {
    return evidence.support() >= kSureSupport && evidence.conflict() <= kSureConflict;
}

}  // namespace gravreg
