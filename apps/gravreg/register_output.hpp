// What `register` prints: a summary for people, or JSON for programs.
#pragma once

#include <ostream>

#include "pipeline/align.hpp"

namespace gravreg::cli {

struct RegisterRun {
    const std::string& source_name;
    const std::string& target_name;
    const ScanPair& scans;
    const Alignment& alignment;
    const Settings& settings;
    const std::optional<Pose>& truth;
    const Timings& timings;
    std::vector<std::string> notes;
    std::vector<std::string> written;
};

void print_summary(std::ostream& out, const RegisterRun& run);
void print_json(std::ostream& out, const RegisterRun& run);

}  // namespace gravreg::cli
