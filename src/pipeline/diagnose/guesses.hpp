// What could be wrong with a pair, as far as cheap statistics can tell.
#pragma once

#include <vector>

#include "pipeline/diagnose/outline.hpp"
#include "pipeline/diagnose/setup_fault.hpp"

namespace gravreg {

/// The few faults that are worth a trial, likeliest first. None is confirmed.
std::vector<SetupFault> guess_faults(const Scan& source, const Scan& target);

/// What shows without a trial, whether or not the scans could then be aligned.
std::optional<SetupFault> stated_fault(const Scan& source, const Scan& target);
std::optional<SetupFault> seen_degrees(const Scan& source, const Scan& target);
std::optional<SetupFault> seen_sizes(const Scan& source, const Scan& target);

}  // namespace gravreg
