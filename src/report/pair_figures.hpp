// The pictures of one pair.
#pragma once

#include <string>

#include "pipeline/align.hpp"

namespace gravreg::report {

/// HTML for a plan and a section before and after, the residual histogram, and the rivals of an ambiguous pose.
/// It holds no names, so it can be stored and shown later.
std::string pair_figures(const Scan& source, const Scan& target, const Alignment& alignment);

}  // namespace gravreg::report
