#include "io/text/cells.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <limits>

#include "io/text/utf8.hpp"

namespace gravreg::io {
namespace {

constexpr std::size_t kNone = std::string_view::npos;
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\x1A' || c == '\f' || c == '\v';
}

/// Past the quote that closes the one at `open`; a doubled quote does not close.
std::size_t skip_quoted(std::string_view line, std::size_t open) {
    for (std::size_t i = open + 1; (i = line.find('"', i)) != kNone; i += 2) {
        if (i + 1 == line.size() || line[i + 1] != '"') return i + 1;
    }
    return open;
}

std::size_t find_separator(std::string_view line, std::size_t from, char separator) {
    if (separator == kBlanks) return std::find_if(line.begin() + from, line.end(), is_blank) - line.begin();
    if (separator != kEverySecondComma) return std::min(line.find(separator, from), line.size());
    const std::size_t first = line.find(',', from);
    return first == kNone ? line.size() : std::min(line.find(',', first + 1), line.size());
}

bool parse_plain(std::string_view text, char decimal, double& value) {
    const char* begin = text.data();
    const char* end = begin + text.size();
    const fast_float::parse_options options(fast_float::chars_format::general, decimal);
    const auto result = fast_float::from_chars_advanced(begin, end, value, options);
    return result.ec == std::errc() && result.ptr == end;
}

bool is_missing_word(std::string_view cell) {
    const std::string word = lower_case(cell);
    return word.empty() || word == "na" || word == "n/a" || word == "#n/a" || word == "null" || word == "none";
}

/// Spells signs and exponents as C does, and every kind of space or apostrophe between digits as "'".
std::string respell(std::string_view cell) {
    static constexpr std::pair<std::string_view, char> kSpellings[] = {
        {"\xE2\x88\x92", '-'},
        {"\xE2\x80\xAF", '\''},
        {"\xE2\x80\x99", '\''},
        {"\xC2\xA0", '\''},
        {"\xA0", '\''},
        {" ", '\''},
        {"D", 'e'},
        {"d", 'e'},
    };
    if (cell.size() > 1 && cell[0] == '+' && cell[1] != '-') cell.remove_prefix(1);
    std::string text;
    while (!cell.empty()) {
        const auto* match = std::find_if(std::begin(kSpellings), std::end(kSpellings),
                                         [&](const auto& spelling) { return starts_with(cell, spelling.first); });
        const bool found = match != std::end(kSpellings);
        text += found ? match->second : cell[0];
        cell.remove_prefix(found ? match->first.size() : 1);
    }
    return text;
}

/// Whether `whole` is like "-12,345,678" with `mark` for the comma.
bool is_grouped(std::string_view whole, char mark) {
    if (starts_with(whole, "-")) whole.remove_prefix(1);
    if (whole.size() < 5 || whole.size() % 4 == 0 || whole[0] == '0') return false;
    for (std::size_t i = 0; i < whole.size(); ++i) {
        if ((whole.size() - i) % 4 == 0 ? whole[i] != mark : !is_digit(whole[i])) return false;
    }
    return true;
}

/// Reads `text` with `decimal` as its mark, and any other mark as grouping thousands.
bool parse_grouped(std::string text, char decimal, double& value) {
    const std::size_t whole = std::min(text.find(decimal), text.size());
    const std::size_t first = text.find_first_of(".,'");
    if (first < whole) {
        const char mark = text[first];
        if (!is_grouped(std::string_view(text).substr(0, whole), mark)) return false;
        text.erase(std::remove(text.begin(), text.begin() + whole, mark), text.begin() + whole);
    }
    return parse_plain(text, decimal, value);
}

CellKind parse_unusual(std::string_view cell, NumberStyle style, double& value) {
    if (is_missing_word(cell)) return CellKind::kMissing;
    // Microsoft's C library long printed 1.#QNAN, -1.#IND and 1.#INF.
    const std::string_view bare = cell.substr(cell[0] == '-' ? 1 : 0);
    if (starts_with(bare, "1.#") || starts_with(bare, "1,#") || starts_with(bare, "nan(")) {
        value = kNan;
        return CellKind::kNumber;
    }
    const std::string text = respell(cell);
    if (text.back() == ',') return CellKind::kText;

    const char other = style.decimal == '.' ? ',' : '.';
    double other_value = 0;
    const bool as_expected = parse_grouped(text, style.decimal, value);
    const bool as_other = parse_grouped(text, other, other_value);
    if (as_expected) {
        return as_other && !style.stated && text.find(other) != kNone ? CellKind::kAmbiguous : CellKind::kNumber;
    }
    // "12,25" and "1.5" can mean only one thing each; yet whoever states the point rules out decimal commas.
    value = other_value;
    return as_other && !(style.stated && other == ',') ? CellKind::kNumber : CellKind::kText;
}

}  // namespace

std::string_view trim(std::string_view text) {
    if (starts_with(text, "\xEF\xBB\xBF")) text.remove_prefix(3);
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
    return text;
}

std::string lower_case(std::string_view text) {
    std::string lower(text);
    for (char& c : lower) {
        if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
    }
    return lower;
}

std::string quote(std::string_view text) {
    constexpr std::size_t kLongest = 60;
    std::string shown(text.substr(0, kLongest));
    const bool readable = is_utf8(shown);
    for (char& c : shown) {
        const auto byte = static_cast<unsigned char>(c);
        if (byte < ' ' || byte == 0x7F || (byte > 0x7F && !readable)) c = c == '\t' ? ' ' : '?';
    }
    return "'" + shown + (text.size() > kLongest ? "...'" : "'");
}

bool is_comment(std::string_view line) {
    line = trim(line);
    if (starts_with(line, "\"")) line.remove_prefix(1);  // a spreadsheet quotes a comment that holds its separator
    if (starts_with(line, "#")) {
        // Spreadsheets write #N/A, #DIV/0! and #VALUE! for values, and those rows must not vanish.
        const std::string_view word = line.substr(0, line.find_first_of(" \t,;\""));
        const bool capitals = word.find_first_not_of("#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?") == kNone;
        return !(word == "#N/A" || (capitals && word.size() > 3 && (word.back() == '!' || word.back() == '?')));
    }
    return starts_with(line, "//") || starts_with(line, "%") || starts_with(line, "!") || starts_with(line, "```");
}

void split_line(std::string_view line, char separator, std::vector<std::string_view>& cells) {
    cells.clear();
    for (std::size_t start = 0;;) {
        while (start < line.size() && is_blank(line[start]) && (separator == kBlanks || line[start] != separator)) {
            ++start;
        }
        if (start == line.size() && separator == kBlanks) return;
        const bool quoted = start < line.size() && line[start] == '"';
        const std::size_t stop = find_separator(line, quoted ? skip_quoted(line, start) : start, separator);
        std::string_view cell = trim(line.substr(start, stop - start));
        if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') cell = trim(cell.substr(1, cell.size() - 2));
        cells.push_back(cell);
        if (stop == line.size()) return;
        start = stop + 1;
    }
}

std::vector<std::string_view> split_words(std::string_view line) {
    std::vector<std::string_view> words;
    split_line(line, kBlanks, words);
    return words;
}

CellKind parse_cell(std::string_view cell, NumberStyle style, double& value) {
    if (!cell.empty() && cell.back() != ',' && parse_plain(cell, style.decimal, value)) return CellKind::kNumber;
    constexpr std::size_t kLongestUnusualNumber = 64;
    const CellKind kind = cell.size() > kLongestUnusualNumber ? CellKind::kText : parse_unusual(cell, style, value);
    if (kind != CellKind::kNumber) value = kNan;
    return kind;
}

std::optional<std::uint64_t> parse_count(std::string_view cell) {
    std::uint64_t count = 0;
    const auto result = std::from_chars(cell.data(), cell.data() + cell.size(), count);
    if (result.ec != std::errc() || result.ptr != cell.data() + cell.size()) return std::nullopt;
    return count;
}

}  // namespace gravreg::io
