// Guesses from the plan views, which need no feature to repeat and so work at low overlap.
#pragma once

#include "pipeline/pair.hpp"

namespace gravreg {

/// `cells` is about how many plan cells span the radius of the moving scan: the time grows with its cube.
std::vector<Guess> search_plan(const Pair& pair, float cells, std::size_t most, const Verticals& up);

}  // namespace gravreg
