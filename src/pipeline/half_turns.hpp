// Most rooms are the same after half a turn. Of the two poses that this allows, the one that brings the scanners
// together overlaps far more, whichever is true, so a search for overlap can miss the other.
#pragma once

#include "pipeline/pair.hpp"

namespace gravreg {

/// `pose` with either scan turned about its own middle.
std::array<Pose, 2> half_turns(const Pair& pair, const Pose& pose);

/// Those of them that overlap, and that the scans do not plainly rule out.
std::vector<Guess> half_turn_guesses(const Pair& pair, const Pose& pose);

}  // namespace gravreg
