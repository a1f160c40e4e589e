// A verdict in words: the reason, and what to try.
#pragma once

#include "pipeline/verdict.hpp"

namespace gravreg {

/// Three significant digits, whatever the locale.
std::string short_number(double value);

/// Sets the verdict, the reason, the advice and the notes from the figures that `alignment` already holds.
void explain(Doubt doubt, const Scan& source, const Scan& target, const Settings& settings, Alignment& alignment);

}  // namespace gravreg
