// The rows of totals and means that spreadsheets put under a table, which are no points.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace gravreg::io {

/// Whether the first cell that is not empty is a word such as "Total" or "Mean".
bool is_summary_row(const std::vector<std::string_view>& cells);

/// Finds a row of totals by its values, whatever it is called.
class RowSums {
public:
    /// `offset` orders the runs of rows, which may come in any order.
    void add(const double* xyz, std::size_t count, std::uint64_t offset);
    void add(const RowSums& other);
    bool last_is_total() const;

private:
    std::uint64_t rows_ = 0;
    std::array<double, 3> sums_{};
    std::array<double, 3> last_{};
    std::uint64_t last_offset_ = 0;
};

}  // namespace gravreg::io
