// Telling UTF-8 from other encodings.
#pragma once

#include <string_view>

namespace gravreg::io {

bool is_utf8(std::string_view text);

}  // namespace gravreg::io
