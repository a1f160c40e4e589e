#include "io/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "io/cells.hpp"
#include "io/limits.hpp"
#include "io/text_file.hpp"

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

}  // namespace

std::string read_text(const std::filesystem::path& path, const ReadOptions& options) {
    const TextFile file(InputFile(path, InputFile::Pipes::kReadWhole), options);
    if (file.file().size() > kMaxSmallTextBytes) throw FileError(path, "is larger than the limit of 64 MiB");
    const std::string raw = file.decode(file.begin(), file.end() - file.begin());
    if (raw.find('\0') != std::string::npos) throw FileError(path, "is a binary file, not text");
    std::string text;
    text.reserve(raw.size());
    char previous = 0;
    for (const char c : raw) {
        if (c != '\n' || previous != '\r') text += c == '\r' ? '\n' : c;
        previous = c;
    }
    return text;
}

std::vector<TextLine> read_lines(const std::filesystem::path& path, const ReadOptions& options) {
    const std::string text = read_text(path, options);
    std::vector<TextLine> lines;
    for (std::size_t start = 0, number = 1; start < text.size(); ++number) {
        const std::size_t stop = std::min(text.find('\n', start), text.size());
        if (stop - start > kMaxLineBytes) throw FileError(path, "line " + std::to_string(number) + ": " + kLineTooLong);
        const std::string_view line = trim(std::string_view(text).substr(start, stop - start));
        if (!line.empty()) lines.push_back({number, std::string(line)});
        start = stop + 1;
    }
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
    const std::size_t first = text.find_first_not_of(' ');
    const bool formula =
        first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
    std::string cell = formula ? "'" : "";
    for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
    const bool plain = cell.find_first_of(",;\"\t\r\n") == std::string::npos && trim(cell).size() == cell.size();
    return plain ? cell : '"' + cell + '"';
}

}  // namespace gravreg::io
