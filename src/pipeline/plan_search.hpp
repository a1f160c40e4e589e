// Guesses from the plan views, which need no feature to repeat and so work at low overlap.
#pragma once

#include "pipeline/pair.hpp"

namespace gravreg {

struct PlanEffort {
    float cells;          ///< about how many span the radius of the moving scan: the time grows with its cube
    std::size_t peaks;    ///< of the correlation, checked against free space
    std::size_t guesses;  ///< the best of those
};

std::vector<Guess> search_plan(const Pair& pair, const PlanEffort& effort, const Verticals& up);

}  // namespace gravreg
