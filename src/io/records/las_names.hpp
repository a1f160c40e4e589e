// The fields that LAS defines, under the names that other programs give them in PLY, PCD and text.
#pragma once

#include "io/records/fields.hpp"

namespace gravreg::io {

/// The field of `layout` that holds what gravreg calls `name`, such as "gps_time" or "withheld"; or null.
const Field* find_las_field(const Layout& layout, std::string_view name);

}  // namespace gravreg::io
