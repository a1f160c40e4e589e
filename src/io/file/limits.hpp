// Sizes past which a file is refused at once. Real files stay far below them; docs/formats.md lists them.
#pragma once

#include <cstddef>

namespace gravreg::io {

inline constexpr std::size_t kMiB = std::size_t{1} << 20;
inline constexpr std::size_t kMaxLineBytes = kMiB;
inline constexpr std::size_t kMaxHeaderBytes = 4 * kMiB;
inline constexpr std::size_t kMaxTitleLines = 10000;
inline constexpr std::size_t kMaxFields = 1024;
inline constexpr std::size_t kMaxValuesPerPoint = 16384;
inline constexpr std::size_t kMaxScans = 65536;
inline constexpr std::size_t kMaxLasRecords = 65536;
inline constexpr std::size_t kMaxLazChunks = std::size_t{1} << 21;
inline constexpr std::size_t kMaxXmlBytes = 128 * kMiB;
inline constexpr std::size_t kMaxXmlDepth = 64;
inline constexpr std::size_t kMaxXmlTreeBytes = 64 * kMiB;          ///< in memory, of one scan or image
inline constexpr std::size_t kMaxE57Fields = std::size_t{1} << 19;  ///< of all scans together
inline constexpr std::size_t kMaxSmallTextBytes = 4 * kMiB;
inline constexpr std::size_t kMaxListBytes = 64 * kMiB;
inline constexpr std::size_t kMaxPipeBytes = 256 * kMiB;

}  // namespace gravreg::io
