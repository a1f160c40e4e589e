// Settings that are likely to be the trouble with a pair.
#pragma once

#include "pipeline/alignment.hpp"

namespace gravreg {

Hints find_hints(const Scan& source, const Scan& target, const Settings& settings, bool aligned);

}  // namespace gravreg
