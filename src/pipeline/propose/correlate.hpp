// Correlates two plan views over every yaw and shift, and lifts the peaks to poses.
#pragma once

#include "pipeline/propose/plan_view.hpp"

namespace gravreg {

struct CorrelationEffort {
    float cells;  ///< about how many span the radius of the moving scan
    /// How many yaws to try, of those that turn walls parallel; 0 tries every yaw, in time that grows with cells cubed.
    std::size_t wall_yaws;
    std::size_t peaks;      ///< of the correlation, checked against free space
    std::size_t kept;       ///< the best of those
    bool in_sight = false;  ///< only poses under which the scanners see each other
};

/// `extent` is the share of each scan that its plan must hold.
std::vector<Hypothesis> correlate(const Pair& pair, const Verticals& up, Relief relief, float extent,
                                  const CorrelationEffort& effort);

}  // namespace gravreg
