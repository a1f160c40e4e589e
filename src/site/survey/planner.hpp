// Chooses the pairs to search, so that their number grows with the scans and not with their square. The choice depends
// on the scans and on what was found alone, so a survey that is started again takes the same path.
#pragma once

#include "site/survey/assembly.hpp"

namespace gravreg::site {

/// Searches and joins until one group is left, or nothing more is worth trying. `also` are searched in any case.
std::unique_ptr<Assembly> assemble_site(Workbench& bench, const std::vector<IndexPair>& also);

/// For each scan, the few others that it shares most sight with, where `pose_of` gives them a pose.
std::set<IndexPair> pairs_in_sight(const Workbench& bench, std::size_t partners,
                                   const std::function<std::optional<Pose>(const IndexPair&)>& pose_of);

}  // namespace gravreg::site
