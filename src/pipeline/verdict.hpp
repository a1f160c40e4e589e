// The rules that a pose must pass to be trusted. docs/verdict.md explains them.
#pragma once

#include "pipeline/align.hpp"
#include "pipeline/evidence.hpp"

namespace gravreg {

/// Why a pose is not trusted, in the order of the tests.
enum class Doubt { kNone, kNoPose, kNoStructure, kLittleSupport, kConflict, kTilt, kLooseAxis, kRival };

/// The tests that a pose passes or fails alone, before the fine fit. `pose` is between the local frames.
Doubt doubt_alone(const Evidence& evidence, const Pose& pose);
bool holds_every_axis(const Fit& fit);
bool clearly_beats(const Evidence& best, const Evidence& rival);
/// So clear that another source of rivals would be wasted. `rival` may be null.
bool beyond_doubt(const Evidence& best, const Evidence* rival);

/// How far a pose between upright frames is from keeping the vertical.
double tilt_deg(const Pose& pose);

}  // namespace gravreg
