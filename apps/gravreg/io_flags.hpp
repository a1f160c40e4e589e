// The flags that settle ambiguous input and shape written scans, shared by the commands.
#pragma once

#include <vector>

#include "command_line.hpp"
#include "io/file/read_options.hpp"
#include "io/writer.hpp"

namespace gravreg::cli {

/// --decimal, --columns, --encoding and --units.
std::vector<Flag> read_flags();
/// --compress and --offset.
std::vector<Flag> write_flags();

/// UNIT, or UNIT,Z.
std::optional<io::Units> units_from(const Arguments& arguments, const std::string& flag);
io::ReadOptions read_options(const Arguments& arguments);
io::WriteOptions write_options(const Arguments& arguments);

/// The scans of `path` that `flag`, such as "source-scan", chooses.
io::ScanChoice chosen_scan(const Arguments& arguments, const std::string& flag, const std::string& path,
                           const io::ReadOptions& options);
/// The path, with the scan's number and name if one was chosen.
std::string scan_label(const std::string& path, const io::ScanChoice& choice);

}  // namespace gravreg::cli
