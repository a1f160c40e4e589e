// The flags that register, batch and survey share.
#pragma once

#include <filesystem>
#include <vector>

#include "command_line.hpp"
#include "pipeline/explain.hpp"

namespace gravreg::cli {

/// --voxel, --preset, --config, --gravity, --search, --frontend, and the flags for reading files.
std::vector<Flag> settings_flags();

/// Defaults, then --preset, --config, `scene_config` unless it is empty, and last the flags, --no-refine among them.
Settings settings_from(const Arguments& arguments, const std::filesystem::path& scene_config = {});

/// --gravity, --source-gravity or --target-gravity, read as in a config file; `otherwise` without the flag.
Direction gravity_from(const Arguments& arguments, const std::string& flag, const Direction& otherwise);

/// How advice names the flags.
SettingNames flag_names();

}  // namespace gravreg::cli
