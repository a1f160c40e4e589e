// Finds out whether a pair was declined for its units or its axes.
#pragma once

#include "pipeline/align.hpp"
#include "pipeline/diagnose/setup_fault.hpp"

namespace gravreg {

/// Tries the likely mistakes on thinned copies of scans that `alignment` declined, and names one only if the copies
/// then align. A pair that is aligned costs nothing, unless its files state different units or one scan dwarfs the
/// other: if other units then fit, that fault is returned, and the pose must not be trusted.
/// With `only_source`, the target is taken to be right.
std::optional<SetupFault> diagnose(const Scan& source, const Scan& target, const Settings& settings,
                                   const Alignment& alignment, Timings& timings, bool only_source = false);

/// Diagnoses the pair, and declines `alignment` with the fault as its reason, in which the scans have these names. The
/// advice is left to the caller, who knows how a fault can be mended. A pair that stays aligned gets notes on its
/// units.
std::optional<SetupFault> check_setup(const Scan& source, const Scan& target, const Settings& settings,
                                      Timings& timings, Alignment& alignment,
                                      const std::string& source_name = "the source",
                                      const std::string& target_name = "the target");

}  // namespace gravreg
