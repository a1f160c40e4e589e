// Tables of numbers in text, such as match files.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/file/file_error.hpp"
#include "io/file/read_options.hpp"

namespace gravreg::io {

/// The file's rows, packed, with one finite value for each of `names`, such as {"px", "py", "pz", "qx", "qy", "qz"}.
/// If a header row or ReadOptions::columns has all of those names, they pick the columns; otherwise the file must have
/// exactly that many. Titles, comments, a count line and empty rows are skipped. A file without rows is an error.
std::vector<double> read_table(const std::filesystem::path& path, const std::vector<std::string>& names,
                               const ReadOptions& options = {}, int threads = 1);

}  // namespace gravreg::io
