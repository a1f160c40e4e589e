// Turns one line of a table into numbers.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "io/file/option.hpp"
#include "io/text/cells.hpp"

namespace gravreg::io {

struct Column {
    enum Kind {
        kSkipped,
        kCoordinate,    ///< must be a number
        kValue,         ///< NaN if it is not one
        kInteger64,     ///< its slot gets the integer's bits, as a double would round it
        kPackedColour,  ///< its slot starts with PCL's four bytes
        kFloatColour,   ///< the same, from a column that is declared to be a float
    };
    Kind kind = kSkipped;
    std::size_t slot = 0;
};

struct RowFormat {
    char separator = kBlanks;
    NumberStyle style;
    std::vector<Column> columns;
    std::size_t fewest_cells = 0;     ///< columns from here on may be left out
    bool ends_in_text = false;        ///< a description of any number of words may follow
    bool has_count_lines = false;     ///< a lone integer starts another scan of that many points
    bool has_summaries = false;       ///< rows of totals may be among the others
    std::vector<std::string> titles;  ///< lines that joined files repeat
    std::vector<std::size_t> lists;   ///< the columns before which PLY has a list to skip, ascending
};

/// What is wrong with a row; the caller knows the file and the line.
struct RowError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// Splits a line of a table. Comments give no cells, whether they fill the line or end it, and so do empty rows.
void split_row(std::string_view line, char separator, std::vector<std::string_view>& cells);

class RowParser {
public:
    /// `format` must outlive the parser. Without `all_columns` it fills the slots of coordinates only.
    RowParser(const RowFormat& format, bool all_columns, OptionWording wording);

    /// Parses the line at `cursor`, and moves that to its line end, which must come before `end`. Returns whether it
    /// was a row of values. Throws RowError.
    bool parse(const char*& cursor, const char* end, double* values);

    std::uint64_t counted_points() const { return counted_points_; }
    std::uint64_t summary_rows() const { return summary_rows_; }
    std::uint64_t unreadable_values() const { return unreadable_values_; }

private:
    const char* parse_plain_row(const char* cursor, const char* end, double* values) const;
    bool parse_any_row(std::string_view line, double* values);
    void drop_lists();
    void check_cell_count() const;
    CellKind parse_value(std::string_view cell, Column column, double* values) const;

    const RowFormat& format_;
    std::vector<Column> columns_;
    OptionWording wording_;
    bool try_plain_ = true;
    std::vector<std::string_view> cells_;
    std::uint64_t counted_points_ = 0;
    std::uint64_t summary_rows_ = 0;
    std::uint64_t unreadable_values_ = 0;
};

}  // namespace gravreg::io
