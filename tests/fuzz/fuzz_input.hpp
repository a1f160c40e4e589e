// An input of the fuzzer is one byte that picks the parser, one byte of options, and then the file.
#pragma once

#include <array>
#include <string_view>

namespace gravreg::test {

/// By the first byte. The last three are not scans: a match file, a pose, and lines of text.
inline constexpr std::array<std::string_view, 11> kFuzzExtensions{".e57", ".ply", ".pcd", ".las", ".ptx", ".pts",
                                                                  ".csv", ".bin", ".txt", ".tfm", ".conf"};

}  // namespace gravreg::test
