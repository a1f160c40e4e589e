#include "io/text/table_shape.hpp"

#include <algorithm>
#include <map>

#include "io/file/limits.hpp"

namespace gravreg::io {
namespace {

constexpr std::size_t kHeadRows = 200;
constexpr std::size_t kLaterPlaces = 8;
constexpr std::size_t kLaterRows = 16;
constexpr std::size_t kMostSampleBytes = kMiB / 2;

using Cells = std::vector<std::string_view>;

struct Line {
    std::uint64_t offset = 0;
    std::string text;
};

std::size_t digit_runs(std::string_view line) {
    std::size_t runs = 0;
    for (std::size_t i = 0; i < line.size(); ++i) runs += is_digit(line[i]) && (i == 0 || !is_digit(line[i - 1]));
    return runs;
}

struct Sample {
    std::vector<Line> lines;
    std::size_t head = 0;  ///< this many are the first lines, without a gap
};

/// Later rows matter because a scan often starts with thousands of "0 0 0".
void add_later_lines(const TextFile& text, std::uint64_t begin, std::uint64_t end, std::vector<Line>& lines) {
    const std::uint64_t step = (end - begin) / kLaterPlaces;
    std::size_t bytes = 0;
    for (std::size_t place = 0; place < kLaterPlaces && step > 0; ++place) {
        LineCursor cursor(text, begin + place * step + step / 2);
        cursor.next();  // most likely a part of a line
        for (std::size_t i = 0; i < kLaterRows && bytes < kMostSampleBytes && cursor.next(); ++i) {
            if (cursor.offset() > begin + (place + 1) * step) break;
            lines.push_back({cursor.line_offset(), std::string(cursor.line())});
            bytes += cursor.line().size();
        }
    }
}

Sample sample_lines(const TextFile& text, std::uint64_t begin, std::uint64_t end, std::size_t numbers) {
    Sample sample;
    LineCursor cursor(text, begin);
    std::size_t rows = 0;
    std::size_t bytes = 0;
    while (rows < kHeadRows && bytes < kMostSampleBytes && cursor.next() && cursor.line_offset() < end) {
        const bool past_limits = sample.lines.size() > kMaxTitleLines || cursor.offset() - begin > kMaxHeaderBytes;
        if (past_limits && rows > 0) break;
        if (past_limits) text.file().fail("has no rows of numbers within the header limit of 10000 lines or 4 MiB");
        sample.lines.push_back({cursor.line_offset(), std::string(cursor.line())});
        if (digit_runs(cursor.line()) < numbers || is_comment(cursor.line())) continue;
        ++rows;
        bytes += cursor.line().size();
    }
    sample.head = sample.lines.size();
    if (cursor.offset() < end) add_later_lines(text, cursor.offset(), end, sample.lines);
    return sample;
}

/// Under either decimal mark.
bool is_number(std::string_view cell) {
    double value = 0;
    const CellKind kind = parse_cell(cell, {}, value);
    return kind == CellKind::kNumber || kind == CellKind::kAmbiguous;
}

std::size_t count_numbers(const Cells& cells) {
    return std::count_if(cells.begin(), cells.end(), is_number);
}

std::size_t filled_width(const Cells& cells) {
    std::size_t width = cells.size();
    while (width > 0 && cells[width - 1].empty()) --width;
    return width;
}

/// The sample as one separator would cut it.
struct Reading {
    char separator = kBlanks;
    std::vector<Cells> rows;  ///< those with enough numbers and the most common count of cells
    std::size_t words = 0;    ///< cells of those rows that are not numbers
};

Reading read_with(const Sample& sample, char separator, std::size_t numbers) {
    std::map<std::size_t, Reading> by_width;
    Cells cells;
    for (const Line& line : sample.lines) {
        split_row(line.text, separator, cells);
        const std::size_t found = count_numbers(cells);
        if (found < numbers || is_summary_row(cells)) continue;
        // Free text at the end of a row says nothing about its shape.
        const std::size_t width =
            separator == kBlanks ? cells.rend() - std::find_if(cells.rbegin(), cells.rend(), is_number) : cells.size();
        Reading& reading = by_width[width];
        reading.rows.push_back(cells);
        reading.words += cells.size() - found - std::count(cells.begin(), cells.end(), "");
    }
    Reading best;
    for (auto& [width, reading] : by_width) {
        const std::size_t rows = reading.rows.size();
        if (rows > best.rows.size() || (rows == best.rows.size() && reading.words <= best.words)) {
            best = std::move(reading);
        }
    }
    best.separator = separator;
    return best;
}

/// Whether "1,5,2,25,3,0" could be three numbers with decimal commas.
bool could_be_paired(const Reading& reading, std::size_t numbers) {
    const auto is_paired = [&](const Cells& row) {
        if (filled_width(row) < 2 * numbers) return false;
        for (std::size_t i = 0; i < 2 * numbers; ++i) {
            if (!parse_count(row[i].substr(i % 2 == 0 && starts_with(row[i], "-") ? 1 : 0))) return false;
        }
        return std::none_of(row.begin(), row.end(), [](auto cell) { return cell.find('.') < cell.size(); });
    };
    return reading.separator == ',' && std::all_of(reading.rows.begin(), reading.rows.end(), is_paired);
}

Reading best_reading(const Sample& sample, std::size_t numbers) {
    Reading best;
    for (const char separator : {';', '\t', '|', kBlanks, ','}) {
        Reading reading = read_with(sample, separator, numbers);
        const std::size_t rows = reading.rows.size();
        if (rows > best.rows.size() || (rows == best.rows.size() && reading.words < best.words)) {
            best = std::move(reading);
        }
    }
    return best;
}

NumberStyle choose_style(const Reading& reading, const ReadOptions& options) {
    if (options.decimal != DecimalMark::kDetect) return {options.decimal == DecimalMark::kComma ? ',' : '.', true};
    // A mark is proven by a cell such as "0,125" or "12,5", where it cannot group thousands.
    std::map<char, bool> seen;
    std::map<char, bool> proven;
    for (const Cells& row : reading.rows) {
        for (const std::string_view cell : row) {
            const std::size_t last = cell.find_last_of(".,");
            if (last == std::string_view::npos || cell.find(cell[last]) != last) continue;
            double value = 0;
            const CellKind kind = parse_cell(cell, {cell[last] == ',' ? '.' : ',', false}, value);
            seen[cell[last]] |= kind != CellKind::kText;
            proven[cell[last]] |= kind == CellKind::kNumber;
        }
    }
    // Spreadsheets turn to semicolons because the comma is taken.
    const bool comma = proven[','] ? !proven['.'] : reading.separator == ';' && seen[','] && !seen['.'];
    return {comma ? ',' : '.', false};
}

void describe_columns(const Reading& reading, const TextFile& text, TableShape& shape) {
    std::size_t width = 0;
    for (const Cells& row : reading.rows) width = std::max(width, filled_width(row));
    if (width > kMaxFields) text.file().fail("has more columns than the limit of " + std::to_string(kMaxFields));
    std::vector<std::size_t> numbers(width);
    std::vector<std::size_t> words(width);
    for (Cells row : reading.rows) {
        row.resize(width);
        std::vector<double>& values = shape.rows.emplace_back(width);
        for (std::size_t i = 0; i < width; ++i) {
            const CellKind kind = parse_cell(row[i], shape.body.format.style, values[i]);
            words[i] += kind == CellKind::kText;
            numbers[i] += kind == CellKind::kNumber || kind == CellKind::kAmbiguous;
        }
    }
    RowFormat& format = shape.body.format;
    for (std::size_t i = 0; i < width; ++i) {
        shape.numeric.push_back(numbers[i] > 0 && numbers[i] >= words[i]);
        if (shape.numeric[i]) format.fewest_cells = i + 1;
    }
    format.ends_in_text = format.fewest_cells < width;
}

/// Damaged rows count too, so that a bad first row is refused like any other and not skipped as a title.
bool looks_like_row(const Cells& cells, const TableShape& shape) {
    const std::size_t width = filled_width(cells);
    if (width >= 2 && count_numbers(cells) == width) return true;
    const RowFormat& format = shape.body.format;
    const bool too_long = width > shape.width() && !format.ends_in_text && !is_number(cells[0]);
    if (cells.size() < format.fewest_cells || too_long) return false;
    std::size_t agreeing = 0;
    for (std::size_t i = 0; i < format.fewest_cells; ++i) agreeing += shape.numeric[i] && is_number(cells[i]);
    return 2 * agreeing > static_cast<std::size_t>(std::count(shape.numeric.begin(), shape.numeric.end(), true));
}

std::vector<std::string> header_cells(std::string line, char separator) {
    line.erase(0, line.find_first_not_of(separator == '\t' ? "#/%! " : "#/%! \t"));
    if (separator == kEverySecondComma) separator = ',';
    Cells cells;
    split_line(line, separator, cells);
    // Some writers separate the names differently from the numbers.
    for (const char other : {';', ',', kBlanks}) {
        if (cells.size() == 1) split_line(line, separator = other, cells);
    }
    std::vector<std::string> names;
    for (std::string_view cell : cells) {
        if (separator == kBlanks && (starts_with(cell, "[") || starts_with(cell, "("))) continue;      // "x [m] y [m]"
        if (separator == kBlanks && names.empty() && cell.size() > 1 && cell.back() == ':') continue;  // "Columns: x"
        names.emplace_back(cell);
    }
    while (!names.empty() && names.back().empty()) names.pop_back();
    return names;
}

void read_titles(const Sample& sample, const TextFile& text, TableShape& shape) {
    constexpr std::size_t kMostHeaders = 32;
    RowFormat& format = shape.body.format;
    Cells cells;
    std::size_t first = 0;
    for (; first < sample.head; ++first) {
        split_row(sample.lines[first].text, format.separator, cells);
        if (shape.width() > 0 && !cells.empty() && looks_like_row(cells, shape)) break;
        if (const auto count = filled_width(cells) == 1 ? parse_count(cells[0]) : std::nullopt) {
            shape.body.stated_rows = count;
            format.has_count_lines = true;
        }
    }
    const std::uint64_t begin = first < sample.head ? sample.lines[first].offset : text.end();
    if (first == sample.head && shape.width() > 0) text.file().fail("does not start with rows of numbers");
    shape.body.sections = {{begin, text.end(), std::nullopt}};
    for (std::size_t i = first; i-- > 0 && shape.headers.size() < kMostHeaders;) {
        const Line& line = sample.lines[i];
        format.titles.emplace_back(trim(line.text));
        shape.headers.push_back(header_cells(text.decode(line.offset, line.text.size()), format.separator));
    }
}

}  // namespace

std::vector<std::size_t> TableShape::numeric_columns() const {
    std::vector<std::size_t> columns;
    for (std::size_t i = 0; i < width(); ++i) {
        if (numeric[i]) columns.push_back(i);
    }
    return columns;
}

TableShape find_table_shape(const TextFile& text, const ReadOptions& options, std::size_t numbers) {
    std::string head(std::min<std::uint64_t>(text.end(), 4096), '\0');
    text.read(0, head.data(), head.size());
    if (head.find('\0') != std::string::npos) text.file().fail("is a binary file, not text");

    const Sample sample = sample_lines(text, text.begin(), text.end(), numbers);
    Reading reading = best_reading(sample, numbers);
    TableShape shape;
    const auto describe = [&] {
        shape = {};
        shape.body.format.separator = reading.separator;
        shape.body.format.has_summaries = true;
        shape.body.format.style = choose_style(reading, options);
        describe_columns(reading, text, shape);
        read_titles(sample, text, shape);
    };
    describe();
    if (options.decimal == DecimalMark::kPoint || !could_be_paired(reading, numbers)) return shape;
    if (options.decimal == DecimalMark::kComma) {
        reading = read_with(sample, kEverySecondComma, numbers);
        describe();
    } else if (options.columns.size() != shape.width() &&
               (shape.headers.empty() || shape.headers[0].size() != shape.width())) {
        text.fail_at(shape.body.sections[0].begin,
                     "the commas could all separate whole numbers, or every other one could be a decimal mark; " +
                         settle_with(options.wording, Option::kDecimal, "point", "comma"));
    }
    return shape;
}

NumberStyle find_number_style(const TextFile& text, const Section& section, const ReadOptions& options) {
    const Sample sample = sample_lines(text, section.begin, section.end, 0);
    return choose_style(read_with(sample, kBlanks, 1), options);
}

}  // namespace gravreg::io
