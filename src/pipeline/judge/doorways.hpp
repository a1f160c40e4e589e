// The search for a pose that only a doorway shows.
#pragma once

#include "pipeline/propose/hypothesis.hpp"

namespace gravreg {

/// Poses of the plan views under which the scanners see each other, each slid along its walls to where it scores most.
Proposal propose_through_doorways(const Request& request);

}  // namespace gravreg
