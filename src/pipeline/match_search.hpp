// Guesses from feature matches, through the 4-DOF solver.
#pragma once

#include "pipeline/pair.hpp"

namespace gravreg {

struct MatchSearch {
    std::vector<Guess> guesses;  ///< the solver's best, then its runners-up
    std::size_t inliers = 0;     ///< of the best
    std::optional<std::size_t> upper_bound;
};

/// The matches come from features on this voxel size.
MatchSearch search_matches(const Matches& matches, float voxel, const Verticals& up, const Settings& settings);

}  // namespace gravreg
