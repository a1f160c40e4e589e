#include "io/records/row_parser.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "io/records/fields.hpp"
#include "io/records/summary_rows.hpp"
#include "io/text/text_file.hpp"

namespace gravreg::io {
namespace {

bool is_empty(std::string_view cell) {
    return cell.empty();
}

/// Writers print PCL's packed colour as an integer, or as the float with those bits. Some declare a float and still
/// print the integer, which then shows by having only digits.
std::uint32_t packed_colour_bits(double value, std::string_view cell, bool declared_float) {
    const bool is_integer = !declared_float || cell.find_first_of(".,eE") == std::string_view::npos;
    if (is_integer && value >= 1 && value <= std::numeric_limits<std::uint32_t>::max())
        return static_cast<std::uint32_t>(value);
    if (is_integer && value <= -1 && value >= std::numeric_limits<std::int32_t>::min())
        return static_cast<std::int32_t>(value);
    const auto single = static_cast<float>(value);
    return load<std::uint32_t>(&single);
}

/// Reads a number such as "-12.345" and moves `cursor` past it; false for any other, which fast_float must take. Up to
/// 15 digits and their power of ten are exact in a double, so the quotient is correctly rounded.
bool parse_short_decimal(const char*& cursor, char decimal, double& value) {
    static constexpr std::array<double, 16> kPowers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                    1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};
    const bool negative = *cursor == '-';
    const char* at = cursor + negative;
    std::uint64_t digits = 0;
    const auto take_digits = [&] {
        const char* first = at;
        for (; is_digit(*at); ++at) digits = 10 * digits + (*at - '0');
        return static_cast<std::size_t>(at - first);
    };
    const std::size_t whole = take_digits();
    at += *at == decimal;
    const std::size_t fraction = take_digits();
    if (whole == 0 || whole + fraction >= kPowers.size() || (*at | 0x20) == 'e') return false;
    value = std::copysign(static_cast<std::int64_t>(digits) / kPowers[fraction], 0.5 - negative);
    cursor = at;
    return true;
}

std::string bad_number(std::string_view cell, CellKind kind, std::size_t column, OptionWording wording) {
    const std::string place = "column " + std::to_string(column + 1);
    if (kind == CellKind::kAmbiguous) {
        return quote(cell) + " in " + place + " could have a decimal mark or a thousands separator; " +
               settle_with(wording, Option::kDecimal, "comma", "point");
    }
    return cell.empty() ? place + " is empty" : quote(cell) + " in " + place + " is not a number";
}

}  // namespace

void split_row(std::string_view line, char separator, std::vector<std::string_view>& cells) {
    cells.clear();
    if (is_comment(line)) return;
    for (std::size_t i = line.find_first_of("#/", 1); i < line.size(); i = line.find_first_of("#/", i + 1)) {
        const bool after_blank = line[i - 1] == ' ' || line[i - 1] == '\t';
        if (after_blank && is_comment(line.substr(i)) && std::count(line.begin(), line.begin() + i, '"') % 2 == 0) {
            line = line.substr(0, i);
        }
    }
    if (line.find_first_not_of(" \t,;") == std::string_view::npos) return;
    split_line(line, separator, cells);
    if (std::all_of(cells.begin(), cells.end(), is_empty)) cells.clear();
}

RowParser::RowParser(const RowFormat& format, bool all_columns, OptionWording wording)
    : format_(format), columns_(format.columns), wording_(wording) {
    try_plain_ = format.lists.empty() && format.separator != format.style.decimal &&
                 format.separator != kEverySecondComma && columns_.size() > 1;
    for (Column& column : columns_) {
        if (!all_columns && column.kind != Column::kCoordinate) column.kind = Column::kSkipped;
        if (column.kind > Column::kValue) try_plain_ = false;
    }
}

bool RowParser::parse(const char*& cursor, const char* end, double* values) {
    if (const char* line_end = try_plain_ ? parse_plain_row(cursor, end, values) : nullptr) {
        cursor = line_end;
        return true;
    }
    const char* start = cursor;
    cursor = std::find_if(cursor, end, [](char c) { return is_line_end(c); });
    return parse_any_row({start, static_cast<std::size_t>(cursor - start)}, values);
}

/// Nearly every row is plain numbers. This reads such a row in one sweep, and gives up with null on any other.
const char* RowParser::parse_plain_row(const char* cursor, const char* end, double* values) const {
    const char separator = format_.separator;
    const char decimal = format_.style.decimal;
    const char tab = separator == '\t' ? ' ' : '\t';
    const fast_float::parse_options options(fast_float::chars_format::general, decimal);
    const auto skip_blanks = [&] {
        while (*cursor == ' ' || *cursor == tab) ++cursor;
    };
    skip_blanks();
    for (const Column& column : columns_) {
        const char* start = cursor;
        if (column.kind == Column::kSkipped) {
            while (is_digit(*cursor) || *cursor == decimal || *cursor == '-' || *cursor == 'e' || *cursor == '+') {
                ++cursor;
            }
        } else if (!parse_short_decimal(cursor, decimal, values[column.slot])) {
            const auto result = fast_float::from_chars_advanced(cursor, end, values[column.slot], options);
            if (result.ec == std::errc()) cursor = result.ptr;
        }
        if (cursor == start) return nullptr;
        const char* stop = cursor;
        skip_blanks();
        if (separator != kBlanks && *cursor == separator) {
            ++cursor;
            skip_blanks();
        } else if (!is_line_end(*cursor) && (separator != kBlanks || cursor == stop)) {
            return nullptr;
        }
    }
    return is_line_end(*cursor) ? cursor : nullptr;
}

void RowParser::drop_lists() {
    for (const std::size_t column : format_.lists) {
        const auto length = column < cells_.size() ? parse_count(cells_[column]) : std::nullopt;
        if (!length || *length >= cells_.size() - column) throw RowError("a list is shorter than its stated length");
        cells_.erase(cells_.begin() + column, cells_.begin() + column + 1 + *length);
    }
}

void RowParser::check_cell_count() const {
    const std::size_t filled = cells_.rend() - std::find_if_not(cells_.rbegin(), cells_.rend(), is_empty);
    if (cells_.size() >= format_.fewest_cells && (filled <= columns_.size() || format_.ends_in_text)) return;
    const char* first = cells_.front().data();
    const std::string_view row(first, cells_.back().data() + cells_.back().size() - first);
    throw RowError("expected " + std::to_string(columns_.size()) + " values, but found " + std::to_string(filled) +
                   " in " + quote(row));
}

CellKind RowParser::parse_value(std::string_view cell, Column column, double* values) const {
    double& value = values[column.slot];
    const CellKind kind = parse_cell(cell, format_.style, value);
    if (column.kind == Column::kPackedColour || column.kind == Column::kFloatColour) {
        store<std::uint64_t>(&value, kind == CellKind::kNumber
                                         ? packed_colour_bits(value, cell, column.kind == Column::kFloatColour)
                                         : 0);
    } else if (column.kind == Column::kInteger64) {
        const bool negative = starts_with(cell, "-");
        const auto exact = parse_count(cell.substr(negative ? 1 : 0));
        if (exact) {
            store<std::uint64_t>(&value, negative ? 0 - *exact : *exact);
        } else {
            store<std::int64_t>(&value, std::abs(value) < 9e18 ? static_cast<std::int64_t>(value) : 0);
        }
    }
    return kind;
}

bool RowParser::parse_any_row(std::string_view line, double* values) {
    split_row(line, format_.separator, cells_);
    if (cells_.empty()) return false;
    if (format_.has_count_lines && std::all_of(cells_.begin() + 1, cells_.end(), is_empty)) {
        if (const auto count = parse_count(cells_[0])) {
            counted_points_ += *count;
            return false;
        }
    }
    if (std::find(format_.titles.begin(), format_.titles.end(), trim(line)) != format_.titles.end()) return false;
    if (format_.has_summaries && is_summary_row(cells_)) {
        ++summary_rows_;
        return false;
    }
    drop_lists();
    if (cells_.empty()) throw RowError("the row holds only lists");
    check_cell_count();

    // A point that has no coordinates at all is a missing point; one that lacks only some is damaged.
    std::size_t missing = columns_.size();
    bool has_coordinate = false;
    cells_.resize(std::max(cells_.size(), columns_.size()));
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (columns_[i].kind == Column::kSkipped) continue;
        const CellKind kind = parse_value(cells_[i], columns_[i], values);
        const bool unreadable = kind == CellKind::kText || kind == CellKind::kAmbiguous;
        if (columns_[i].kind != Column::kCoordinate) {
            unreadable_values_ += unreadable;
            continue;
        }
        if (unreadable) throw RowError(bad_number(cells_[i], kind, i, wording_));
        if (kind == CellKind::kMissing) missing = std::min(missing, i);
        has_coordinate |= std::isfinite(values[columns_[i].slot]);
    }
    if (missing < columns_.size() && has_coordinate) {
        throw RowError(bad_number(cells_[missing], CellKind::kMissing, missing, wording_));
    }
    return true;
}

}  // namespace gravreg::io
