// The parts of a graph that loops hold together.
#pragma once

#include "site/schedule.hpp"

namespace gravreg::site {

/// Labels each node with the lowest one that it stays connected to whichever single edge is cut. An edge is in a loop
/// if its ends have one label, and otherwise it is a bridge.
std::vector<std::size_t> looped_parts(std::size_t nodes, const std::vector<IndexPair>& edges);

}  // namespace gravreg::site
