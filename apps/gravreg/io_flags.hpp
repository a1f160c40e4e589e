// The flags that settle ambiguous input and shape written scans, shared by the commands.
#pragma once

#include <vector>

#include "command_line.hpp"
#include "io/read_options.hpp"
#include "io/writer.hpp"

namespace gravreg::cli {

/// --decimal, --columns and --encoding.
std::vector<Flag> read_flags();
/// --compress and --offset.
std::vector<Flag> write_flags();

io::ReadOptions read_options(const Arguments& arguments);
io::WriteOptions write_options(const Arguments& arguments);

}  // namespace gravreg::cli
