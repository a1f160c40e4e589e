#include "site/named_table.hpp"

#include <algorithm>
#include <cmath>

#include "io/text/cells.hpp"
#include "io/text/text.hpp"

namespace gravreg::site {
namespace {

using Cells = std::vector<std::string>;
using Columns = std::vector<TableColumn>;

constexpr char kSeparators[] = {'\t', ';', '|', ',', io::kBlanks};
constexpr std::size_t kAbsent = std::string::npos;
constexpr std::size_t kSampleLines = 200;  // enough to find the header and the separator
constexpr double kLargestNumber = 1e12;

/// Where each column is among a line's cells.
struct Places {
    std::vector<std::size_t> of;
    std::size_t width = 0;
};

Cells split(std::string_view line, char separator) {
    std::vector<std::string_view> views;
    io::split_line(line, separator, views);
    while (!views.empty() && views.back().empty()) views.pop_back();
    Cells cells(views.begin(), views.end());
    for (std::string& cell : cells) {
        for (std::size_t i = 0; (i = cell.find("\"\"", i)) != kAbsent; ++i) cell.erase(i, 1);
        // An apostrophe keeps a spreadsheet from taking a name for a formula, and this reader for a comment.
        if (cell.size() > 1 && cell[0] == '\'' && cell.find_first_of("=+-@#%!/`", 1) == 1) cell.erase(0, 1);
    }
    return cells;
}

/// "Easting (m)" and "POINT_ID" become "easting" and "pointid".
std::string heading_key(std::string_view heading) {
    std::string key;
    for (const char c : io::lower_case(heading.substr(0, heading.find_first_of("([")))) {
        if ((c >= 'a' && c <= 'z') || io::is_digit(c) || static_cast<unsigned char>(c) > 0x7F) key += c;
    }
    return key;
}

bool is_called(const TableColumn& column, const std::string& key) {
    return std::find(column.names.begin(), column.names.end(), key) != column.names.end();
}

/// Between blanks, a heading may be two words, as in "Point ID" and "Height (m)".
Cells heading_keys(const Cells& headings, char separator, const Columns& columns) {
    Cells keys;
    for (const std::string& heading : headings) {
        const std::string key = heading_key(heading);
        const auto joins = [&](const TableColumn& column) { return is_called(column, keys.back() + key); };
        if (separator == io::kBlanks && !keys.empty() && std::any_of(columns.begin(), columns.end(), joins)) {
            keys.back() += key;
        } else if (separator != io::kBlanks || !key.empty()) {
            keys.push_back(key);
        }
    }
    return keys;
}

Places places_in(const Cells& keys, const Columns& columns) {
    Places places{std::vector<std::size_t>(columns.size(), kAbsent), keys.size()};
    for (std::size_t i = 0; i < columns.size(); ++i) {
        for (const std::string& name : columns[i].names) {
            const auto is_it = [&](const std::string& key) {
                return key == name || key == name + 'm' || key == name + "ft";
            };
            const auto found = std::find_if(keys.begin(), keys.end(), is_it);
            if (found == keys.end()) continue;
            places.of[i] = found - keys.begin();
            break;
        }
    }
    return places;
}

const TableColumn* first_missing(const Places& places, const Columns& columns) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].required && places.of[i] == kAbsent) return &columns[i];
    }
    return nullptr;
}

std::optional<Places> as_header(const std::string& line, const Columns& columns) {
    for (const char separator : kSeparators) {
        Places places = places_in(heading_keys(split(line, separator), separator, columns), columns);
        if (first_missing(places, columns) == nullptr) return places;
    }
    return std::nullopt;
}

Cells pick_cells(const Cells& cells, const Places& places) {
    Cells picked;
    for (const std::size_t place : places.of) picked.push_back(place < cells.size() ? cells[place] : "");
    return picked;
}

/// The share of the columns that can tell, and that accept their cell.
double likeness(const Cells& picked, const Columns& columns) {
    double checked = 0, accepted = 0;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (!columns[i].required || !columns[i].accepts) continue;
        ++checked;
        accepted += columns[i].accepts(picked[i]) ? 1 : 0;
    }
    return accepted / checked;
}

char likeliest_separator(const std::vector<io::TextLine>& lines, const Places& places, const Columns& columns) {
    std::pair<double, char> best(0, ',');
    for (const char separator : kSeparators) {
        double sum = 0;
        for (std::size_t i = 0; i < std::min(lines.size(), kSampleLines); ++i) {
            sum += likeness(pick_cells(split(lines[i].text, separator), places), columns);
        }
        if (sum > best.first) best = {sum, separator};
    }
    return best.second;
}

/// Whether a cell seems to have been cut in two, so that those after it are in the wrong columns: a decimal comma
/// between commas, or a name with a space between blanks.
bool has_slipped(const Cells& cells, char separator, const Places& places, const Columns& columns) {
    if (cells.size() <= places.width || (separator != ',' && separator != io::kBlanks)) return false;
    std::size_t last = 0;
    bool whole = false;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (!columns[i].number || places.of[i] == kAbsent) continue;
        last = std::max(last, places.of[i]);
        whole = whole || cells[places.of[i]].find_first_of(".,") == kAbsent;
    }
    return whole && io::parse_number(cells[last + 1]).has_value();
}

char decimal_mark(const std::vector<NamedTable::Row>& rows, const Columns& columns) {
    int commas = 0;
    for (const NamedTable::Row& row : rows) {
        for (std::size_t i = 0; i < columns.size(); ++i) {
            const std::size_t mark = columns[i].number ? row.cells[i].find_last_of(".,") : kAbsent;
            if (mark != kAbsent) commas += row.cells[i][mark] == ',' ? 1 : -1;
        }
    }
    return commas > 0 ? ',' : '.';
}

std::string first_names(const Columns& columns) {
    std::string text;
    for (const TableColumn& column : columns) {
        if (column.required) text += (text.empty() ? "" : ",") + column.names.front();
    }
    return text;
}

/// Removes the header and all above it, and the comments. Returns the header's order, if there is one.
std::optional<Places> keep_body(std::vector<io::TextLine>& lines, const Columns& columns) {
    std::optional<Places> header;
    for (std::size_t i = 0; i < std::min(lines.size(), kSampleLines) && !header; ++i) {
        header = as_header(lines[i].text, columns);
        if (header) lines.erase(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(i) + 1);
    }
    const auto is_idle = [](const io::TextLine& line) {
        return io::is_comment(line.text) || line.text.find_first_not_of(" \t;,|\"-=+:") == kAbsent;
    };
    lines.erase(std::remove_if(lines.begin(), lines.end(), is_idle), lines.end());
    return header;
}

Places places_without_header(const ColumnOrder& order, const Columns& columns) {
    Cells keys;
    for (const std::string& name : order.names) keys.push_back(heading_key(name));
    if (order.kind == ColumnOrder::kUsual) {
        for (const TableColumn& column : columns) keys.push_back(column.names.front());
    }
    Places places = places_in(keys, columns);
    if (const TableColumn* missing = first_missing(places, columns)) {
        throw RequestError("the order of the columns names no " + missing->names.front());
    }
    return places;
}

}  // namespace

TableColumn number_column(std::vector<std::string> names, bool required) {
    const auto accepts = [](const std::string& cell) {
        double value = 0;
        return io::parse_cell(cell, {'.', false}, value) == io::CellKind::kAmbiguous ||
               std::abs(value) < kLargestNumber;
    };
    return {std::move(names), accepts, "a number", required, true};
}

TableColumn optional_column(std::vector<std::string> names) {
    return {std::move(names), {}, "", false};
}

TableColumn scan_column(std::vector<std::string> names, const Scene& scene) {
    return {std::move(names), [&scene](const std::string& cell) { return scene.find_scan(cell).has_value(); },
            "a scan of this site"};
}

NamedTable::NamedTable(fs::path path, const Columns& columns, const ColumnOrder& order, const io::ReadOptions& options)
    : path_(std::move(path)) {
    std::vector<io::TextLine> lines = io::read_lines(path_, options);
    const std::optional<Places> header = keep_body(lines, columns);
    if (lines.empty()) return;
    if (!header && order.kind == ColumnOrder::kHeader) {
        throw NoHeaderError(path_, "no header such as " + first_names(columns) + " gives the order of the columns");
    }
    const Places places =
        header && order.kind != ColumnOrder::kStated ? *header : places_without_header(order, columns);
    const char separator = likeliest_separator(lines, places, columns);
    // Above the first row there may be titles, or a row of units. Any title has cells between blanks.
    const double most_like_a_title = !header && separator == io::kBlanks ? 0.5 : 0;
    for (const io::TextLine& line : lines) {
        const Cells cells = split(line.text, separator);
        Row row{line.number, pick_cells(cells, places)};
        const double like = likeness(row.cells, columns);
        const bool short_title = !header && like < 0.5 && cells.size() < 3;
        if (rows_.empty() && (like <= most_like_a_title || short_title) && &line != &lines.back()) continue;
        if (like == 0 && header && as_header(line.text, columns).value_or(Places()).of == header->of) continue;
        for (std::size_t i = 0; i < columns.size(); ++i) {
            const TableColumn& column = columns[i];
            if (row.cells[i].empty()) {
                if (column.required) fail(row, "the " + column.names.front() + " is missing");
            } else if (column.accepts && !column.accepts(row.cells[i])) {
                fail(row, "the " + column.names.front() + ' ' + io::quote(row.cells[i]) + " is not " + column.expected);
            }
        }
        if (has_slipped(cells, separator, places, columns)) {
            fail(row, "there are more numbers than columns; put quotes round a cell that holds the separator");
        }
        rows_.push_back(std::move(row));
    }
    decimal_ = decimal_mark(rows_, columns);
}

double NamedTable::number(const Row& row, std::size_t column) const {
    double value = 0;
    if (io::parse_cell(row.cells[column], {decimal_, false}, value) != io::CellKind::kNumber) {
        fail(row, io::quote(row.cells[column]) + " has another decimal mark than the rest of the file");
    }
    return value;
}

void NamedTable::fail(const Row& row, const std::string& cause) const {
    throw io::FileError(path_, "line " + std::to_string(row.line) + ": " + cause);
}

}  // namespace gravreg::site
