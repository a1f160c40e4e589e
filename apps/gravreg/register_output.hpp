// What `register` prints for people.
#pragma once

#include <ostream>

#include "json/alignment_json.hpp"

namespace gravreg::cli {

using json::RegisterRun;

void print_summary(std::ostream& out, const RegisterRun& run);

}  // namespace gravreg::cli
