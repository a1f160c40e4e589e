// Points in the caller's memory, read as a scan file is.
#pragma once

#include <cstddef>

#include "io/reader.hpp"

namespace gravreg::io {

/// Borrowed for as long as a reader of it lives. The numbers need not be aligned.
struct PointArray {
    const void* first = nullptr;  ///< the first point's x
    std::size_t count = 0;
    bool is_double = false;
    std::size_t stride = 0;          ///< bytes from one point to the next
    std::ptrdiff_t axis_stride = 0;  ///< bytes from x to y, and from y to z
    std::optional<std::array<double, 3>> scanner;
};

std::unique_ptr<ScanReader> open_array(const PointArray& points);

}  // namespace gravreg::io
