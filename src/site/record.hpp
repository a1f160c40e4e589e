// The stored result of one pair.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/file/output_file.hpp"
#include "pipeline/align.hpp"

namespace gravreg::site {

struct PairRecord {
    int judge = kJudgeVersion;  ///< that gave the verdict
    std::string source_stamp;
    std::string target_stamp;
    std::string settings_stamp;
    std::optional<Pose> initial;  ///< the pose that was checked; none for a search
    Alignment alignment;
    std::map<std::string, double> seconds;  ///< by stage, and "total"
    std::vector<std::string> warnings;
    std::string cloud_stamp;  ///< of the aligned cloud once it is whole, and of how it was written
};

/// As JSON, with every digit of every number.
void write_record(const std::filesystem::path& path, const PairRecord& record,
                  io::Outlasts outlasts = io::Outlasts::kPowerCut);

/// None if the file is missing or damaged, so that the pair is done again.
std::optional<PairRecord> read_record(const std::filesystem::path& path);

}  // namespace gravreg::site
