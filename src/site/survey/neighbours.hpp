// The first searches: each scan against those before it in the order, where its partner most likely is.
#pragma once

#include "site/survey/workbench.hpp"

namespace gravreg::site {

/// Each scan against the few before it, the likeliest first, until one is convincing. Returns how many scans after
/// the first miss one.
std::size_t search_neighbours(Workbench& bench, const std::vector<std::size_t>& order);

/// Whether more scans find a partner just after them than have found one before. That is so if the names count down, or
/// if each room was scanned before the corridor that it opens on. The priors would then favour the wrong rooms.
/// `misses` is what search_neighbours gave for this order.
bool runs_backwards(Workbench& bench, const std::vector<std::size_t>& order, std::size_t misses);

/// Opens every scan. Without rough poses, it searches each against those named before it while they are in memory.
void open_and_search_neighbours(Workbench& bench);

}  // namespace gravreg::site
