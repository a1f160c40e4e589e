// The rules that a pose must pass to be trusted. docs/verdict.md explains them.
#pragma once

#include "pipeline/align.hpp"
#include "pipeline/evidence.hpp"

namespace gravreg {

/// Why a pose is not trusted, in the order of the tests.
enum class Doubt { kNone, kNoPose, kNoStructure, kLittleSupport, kConflict, kTilt, kLooseAxis, kRival, kLookAlike };

/// The tests that a pose passes or fails alone, before the fine fit. `pose` is between the local frames.
Doubt doubt_alone(const Evidence& evidence, const Pose& pose);
bool holds_every_axis(const Fit& fit, const Evidence& evidence);
/// How many times its best rival's score a pose must reach.
double needed_margin(double support, double conflict);
bool clearly_beats(const Evidence& best, const Evidence& rival);
/// A distant pose that fits as well as `other` shows that the site repeats itself. Then conflicts under the best pose
/// are less likely things that moved than the differences between two parts that look alike.
bool may_be_look_alike(const Evidence& best, const Evidence& other);

/// These two only say when the search may stop early.
bool far_beats(const Evidence& best, const Evidence& rival);
bool is_strong(const Evidence& evidence);

/// How far a pose between upright frames is from keeping the vertical.
double tilt_deg(const Pose& pose);

}  // namespace gravreg
