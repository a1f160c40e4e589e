// The hidden files in which outputs wait for their names, and how those of killed runs are cleared.
#pragma once

#include <filesystem>

namespace gravreg::io {

/// A name in `folder` that this process has not used before. It tells the machine and the process.
std::filesystem::path new_part_name(const std::filesystem::path& folder);

/// Marks an open file as being written, until its last descriptor closes. False if it has just been taken for an
/// abandoned one, so that the caller must start on another name.
bool hold_part(int descriptor);

/// Removes those part files in `folder` whose writers are gone. It never fails.
void remove_abandoned_parts(const std::filesystem::path& folder);

}  // namespace gravreg::io
