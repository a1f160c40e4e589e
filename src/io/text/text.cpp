#include "io/text/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "io/text/cells.hpp"
#include "io/text/text_file.hpp"

namespace gravreg::io {
namespace {

char first_separator(std::string_view row) {
    for (const char separator : {'\t', ';', ','}) {
        bool quoted = false;
        for (const char c : row) {
            if (c == '"') quoted = !quoted;
            if (c == separator && !quoted) return separator;
        }
    }
    return kBlanks;
}

/// Apostrophes count too, so that text that already looks marked can be told from a mark.
bool needs_formula_mark(std::string_view text) {
    const std::size_t first = text.find_first_not_of(" '");
    return first < text.size() && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

}  // namespace

std::string read_text(const std::filesystem::path& path, const ReadOptions& options, std::size_t most_bytes) {
    const TextFile file(InputFile(path, InputFile::Pipes::kReadWhole), options);
    if (file.file().size() > most_bytes) {
        throw FileError(path, "is larger than the limit of " + std::to_string(most_bytes / kMiB) + " MiB");
    }
    std::string text = file.decode(file.begin(), file.end() - file.begin());
    if (text.find('\0') != std::string::npos) throw FileError(path, "is a binary file, not text");
    std::size_t size = 0;
    char previous = 0;
    for (const char c : text) {
        if (c != '\n' || previous != '\r') text[size++] = c == '\r' ? '\n' : c;
        previous = c;
    }
    text.resize(size);
    return text;
}

void for_each_line(const std::filesystem::path& path, std::string_view text,
                   const std::function<void(std::size_t, std::string_view)>& take) {
    for (std::size_t start = 0, number = 1; start < text.size(); ++number) {
        const std::size_t stop = std::min(text.find('\n', start), text.size());
        if (stop - start > kMaxLineBytes) throw FileError(path, "line " + std::to_string(number) + ": " + kLineTooLong);
        const std::string_view line = trim(text.substr(start, stop - start));
        if (!line.empty()) take(number, line);
        start = stop + 1;
    }
}

std::vector<TextLine> read_lines(const std::filesystem::path& path, const ReadOptions& options) {
    std::vector<TextLine> lines;
    for_each_line(path, read_text(path, options), [&](std::size_t number, std::string_view line) {
        lines.push_back({number, std::string(line)});
    });
    return lines;
}

std::vector<std::string> split_cells(std::string_view row) {
    std::vector<std::string_view> views;
    split_line(row, first_separator(trim(row)), views);
    while (!views.empty() && views.back().empty()) views.pop_back();
    std::vector<std::string> cells(views.begin(), views.end());
    for (std::string& cell : cells) {
        for (std::size_t i = 0; (i = cell.find("\"\"", i)) != std::string::npos; ++i) cell.erase(i, 1);
    }
    return cells;
}

std::optional<double> parse_number(std::string_view text) {
    text = trim(text);
    // On its own, a number has no reason to group thousands, so its last mark is the decimal one.
    const std::size_t mark = text.find_last_of(".,");
    const NumberStyle style{mark == std::string_view::npos ? '.' : text[mark], false};
    double value = 0;
    if (text.find(' ') != std::string_view::npos || parse_cell(text, style, value) != CellKind::kNumber) {
        return std::nullopt;
    }
    return value;
}

std::string format_number(double value) {
    std::array<char, 32> text{};
    if (value == 0) return "0";  // never "-0"
    // Plain digits for everything of a survey's size: the shortest form of 500000 would be 5e+05.
    const bool plain = value > -1e15 && value < 1e15 && (value >= 1 || value <= -1);
    char* end = text.data() + text.size();
    return {text.data(), plain ? std::to_chars(text.data(), end, value, std::chars_format::fixed).ptr
                               : std::to_chars(text.data(), end, value).ptr};
}

std::string csv_cell(std::string_view text) {
    std::string cell = needs_formula_mark(text) ? "'" : "";
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    const bool plain = cell.find_first_of(",;\"\t\r\n") == std::string::npos && trim(cell).size() == cell.size();
    return plain ? cell : '"' + cell + '"';
}

std::string_view without_formula_mark(std::string_view cell) {
    return cell.substr(starts_with(cell, "'") && needs_formula_mark(cell) ? 1 : 0);
}

}  // namespace gravreg::io
