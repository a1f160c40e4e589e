// ReadOptions from words, as flags and bindings give them.
#pragma once

#include <array>
#include <string>

#include "io/file/read_options.hpp"

namespace gravreg::io {

inline constexpr std::array kReadSettings{"decimal", "columns", "encoding", "units"};

/// "UNIT", or "UNIT,Z" with a unit for heights. Throws std::invalid_argument, naming `key` and what it takes.
Units parse_units(const std::string& key, const std::string& value);

/// False, with no change, for a key that is not among kReadSettings. Throws std::invalid_argument, naming the key and
/// what it takes.
bool apply_read_setting(const std::string& key, const std::string& value, ReadOptions& options);

}  // namespace gravreg::io
