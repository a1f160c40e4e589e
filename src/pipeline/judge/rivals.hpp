// The sources of hypotheses that challenge the leader: the poses that would fit for the same reasons as it does.
#pragma once

#include "pipeline/propose/hypothesis.hpp"

namespace gravreg {

/// The leader, after each motion that lays either scan on itself.
Proposal propose_from_symmetries(const Request& request);
/// The leader, pushed both ways along the motion that the overlap resists least.
Proposal propose_slides(const Request& request);
/// In a tunnel, the leader slid to where the relief of either scan lands on the other.
Proposal propose_from_relief(const Request& request);
/// The leader, slid along its loosest axis to where the contested things land. A contest takes what lands under neither
/// pose to have moved, which is fair only if no slide has a better claim to it.
Proposal propose_from_conflicts(const Request& request);

/// Along a tunnel, ICP stops anywhere, and samples score all slides alike. This is the nearby slide under which the
/// most relief lands, if that is another.
std::optional<Pose> settle_on_relief(const Pair& pair, const Pose& pose);

}  // namespace gravreg
