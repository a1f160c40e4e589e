// Small text files as people save them: configs, pair lists and the like.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/file/file_error.hpp"
#include "io/file/limits.hpp"
#include "io/file/read_options.hpp"

namespace gravreg::io {

struct TextLine {
    std::size_t number = 0;  ///< from 1
    std::string text;        ///< UTF-8, without the line ending and without blanks at either end
};

/// The whole file as UTF-8 with "\n" line endings and no byte-order mark. It may be UTF-8, UTF-16, UTF-32 or a legacy
/// code page, with any line ending. Binary files and those over `most_bytes`, a number of MiB, are refused.
std::string read_text(const std::filesystem::path& path, const ReadOptions& options = {},
                      std::size_t most_bytes = kMaxSmallTextBytes);

/// Calls `take` with the number and the trimmed text of each line of a read_text that is not blank.
void for_each_line(const std::filesystem::path& path, std::string_view text,
                   const std::function<void(std::size_t number, std::string_view line)>& take);

/// The lines of read_text that are not blank. Comments are the caller's to recognise.
std::vector<TextLine> read_lines(const std::filesystem::path& path, const ReadOptions& options = {});

/// Splits a row into trimmed cells, and removes their quotes. The separator is the first of tab, semicolon and comma
/// that occurs outside quotes, or else runs of spaces. Empty cells at the end are dropped, so ";;" gives none.
std::vector<std::string> split_cells(std::string_view row);

/// The whole of `text` as a number, whatever the locale: "1.5", "1,5", "+1e-3", and also "nan" and "inf".
std::optional<double> parse_number(std::string_view text);

/// The shortest text that reads back as exactly `value`, whatever the locale.
std::string format_number(double value);

/// `text` as one CSV cell: quoted where needed, and with an apostrophe in front where a spreadsheet would otherwise
/// take it for a formula. For text only, as it would also mark a negative number.
std::string csv_cell(std::string_view text);

/// The text of a cell that csv_cell may have marked with an apostrophe.
std::string_view without_formula_mark(std::string_view cell);

}  // namespace gravreg::io
