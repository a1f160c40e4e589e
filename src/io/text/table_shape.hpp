// Works out how a table of numbers is written, from its first lines and a few from further on.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/records/row_reader.hpp"

namespace gravreg::io {

struct TableShape {
    std::size_t width() const { return numeric.size(); }
    std::vector<std::size_t> numeric_columns() const;

    TextBody body;                                  ///< all but the columns of its format
    std::vector<bool> numeric;                      ///< for each column: whether it mostly holds numbers
    std::vector<std::vector<double>> rows;          ///< a sample in file order, NaN where a cell is no number
    std::vector<std::vector<std::string>> headers;  ///< the cells of each line above the rows, the nearest first
};

/// A row is a line with at least `numbers` numbers. A file without one gives a shape of width 0.
TableShape find_table_shape(const TextFile& text, const ReadOptions& options, std::size_t numbers);

/// For rows of blank-separated numbers under a header that describes them.
NumberStyle find_number_style(const TextFile& text, const Section& section, const ReadOptions& options);

}  // namespace gravreg::io
