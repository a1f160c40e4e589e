// The alignment of one pair as JSON.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/align.hpp"

namespace gravreg::json {

struct RegisterRun {
    const std::string& source_name;  ///< empty for points in memory
    const std::string& target_name;
    const ScanPair& scans;
    const Alignment& alignment;
    const Settings& settings;
    const std::optional<Pose>& truth;
    const Timings& timings;
    std::vector<std::string> notes;
    std::vector<std::string> written;
    const char* setup = nullptr;  ///< the name of the SetupFault for which the pair was declined
    /// Where the scans were converted: from a pose between them, the matrix between the files as they are stored.
    std::function<Pose(const Pose&)> as_stored = [](const Pose& pose) { return pose; };
};

/// What reading the scans warned of, then the alignment's own notes.
std::vector<std::string> notes_of(const ScanPair& scans, const Alignment& alignment);

std::string alignment_json(const RegisterRun& run);

}  // namespace gravreg::json
