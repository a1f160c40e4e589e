// Cutting a line into cells, and reading a cell as a number. Nothing here depends on the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gravreg::io {

inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

inline bool starts_with(std::string_view text, std::string_view prefix) {
    return text.substr(0, prefix.size()) == prefix;
}

/// Without spaces, tabs, a stray byte-order mark or DOS's end-of-file byte at either end.
std::string_view trim(std::string_view text);
/// ASCII letters only.
std::string lower_case(std::string_view text);
/// For a message: in quotes, shortened, and without control characters.
std::string quote(std::string_view text);
bool is_comment(std::string_view line);

/// Separators besides real characters.
inline constexpr char kBlanks = ' ';            ///< any run of spaces and tabs
inline constexpr char kEverySecondComma = '2';  ///< "1,5,2,5" is 1.5 and 2.5

/// Replaces `cells` with those of `line`, trimmed and without their outer quotes.
void split_line(std::string_view line, char separator, std::vector<std::string_view>& cells);
std::vector<std::string_view> split_words(std::string_view line);

struct NumberStyle {
    char decimal = '.';
    bool stated = false;  ///< by the user, so that the other mark can only group thousands
};

enum class CellKind {
    kNumber,     ///< NaN and infinity included
    kMissing,    ///< empty, or a word such as "n/a"
    kAmbiguous,  ///< "1,234" where the decimal mark seems to be a point, or the reverse
    kText,
};

/// `value` is NaN unless the cell is a number.
CellKind parse_cell(std::string_view cell, NumberStyle style, double& value);
/// Digits only.
std::optional<std::uint64_t> parse_count(std::string_view cell);

}  // namespace gravreg::io
