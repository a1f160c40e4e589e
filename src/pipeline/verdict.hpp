// The rules that a pose must pass to be trusted. docs/verdict.md explains them.
#pragma once

#include "pipeline/align.hpp"
#include "pipeline/witnesses.hpp"

namespace gravreg {

/// Why a pose is not trusted, in the order of the tests.
enum class Doubt {
    kNone,
    kNoPose,
    kNoStructure,
    kLittleSupport,
    kConflict,
    kTilt,
    kLooseAxis,
    kRival,
    kSpotlessRival,
    kLookAlike
};

/// The tests that a pose passes or fails alone, before the fine fit. `pose` is between the local frames.
Doubt doubt_alone(const Evidence& evidence, const Pose& pose);
/// The other tests, of the first contender against the rest, which come best first. `fit` is the first one's.
Doubt doubt_among(const Pair& pair, const std::vector<Contender>& contenders, const Fit& fit);
/// The contender to judge: the first, unless it is a look-alike and the witnesses single out another.
std::size_t choose_leader(const Pair& pair, const std::vector<Contender>& ranking);
/// The first rival that overlaps well, far from the judged pose, and that nothing speaks against.
std::optional<std::size_t> find_spotless_rival(const Pair& pair, const std::vector<Contender>& contenders);
/// The same for the half-turns of `best`, even where the scans would lie too far apart to land on each other.
std::optional<Pose> find_spotless_half_turn(const Pair& pair, const Contender& best);

/// How many times its best rival's score a pose must reach.
double needed_margin(double support, double conflict);
bool clearly_beats(const Evidence& best, const Evidence& rival);

/// These three only say when the search may stop early.
bool far_beats(const Evidence& best, const Evidence& rival);
bool is_strong(const Evidence& evidence);
/// Whether more rivals could show the first contender to be a look-alike. Each one found may take witnesses from it.
bool may_be_look_alike(const Pair& pair, const std::vector<Contender>& contenders);

/// How far a pose between upright frames is from keeping the vertical.
double tilt_deg(const Pose& pose);

}  // namespace gravreg
