// The flags that register, batch and survey share.
#pragma once

#include <filesystem>
#include <vector>

#include "command_line.hpp"
#include "pipeline/settings.hpp"

namespace gravreg::cli {

/// --voxel, --preset, --config, --gravity, --search, --frontend, and the flags for reading files.
std::vector<Flag> settings_flags();

/// Defaults, then --preset, --config, `scene_config` unless it is empty, and last the flags, --no-refine among them.
Settings settings_from(const Arguments& arguments, const std::filesystem::path& scene_config = {});

}  // namespace gravreg::cli
