// A search can miss a scan's true place and find its twin, which then has no rival. But the pairs that a group refutes
// show how it repeats, and so where else the scan may belong.
#pragma once

#include "site/survey/assembly.hpp"

namespace gravreg::site {

/// Tries each scan that hangs on one join at the like places of its group, if no pair has put it there yet. Returns
/// whether there was any.
bool try_twin_places(Workbench& bench, const Forest& forest);

/// A scan that lies well on another may belong in its place. So this searches it against the scans which that one is
/// joined to, unless it is in their group. Returns whether any such pair was new.
bool search_twin_scans(Workbench& bench, const Forest& forest);

/// A half landing sees more of the storey above it than of the one below, so a search can miss the true one of the two.
/// Where the site has shown its storeys' height, this searches from a storey above and below each join, and each pose
/// between two groups. Returns whether there was anything new to try.
bool try_other_storeys(Workbench& bench, const Forest& forest);

}  // namespace gravreg::site
