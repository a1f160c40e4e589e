// The table at the end of a LAZ file that lists its chunks, each of which is compressed apart from the others.
// LASzip keeps the table to itself, and threads need it to share out the chunks.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gravreg::io::laz {

/// A version of 0, and the number of chunks.
inline constexpr std::size_t kTableHeaderSize = 8;

struct ChunkSize {
    std::uint32_t points = 0;  ///< only in the table of a file whose chunks vary
    std::uint32_t bytes = 0;
};

/// `coded` follows the table's header. None if it ends too soon or is damaged.
std::optional<std::vector<ChunkSize>> decode_table(std::string_view coded, std::size_t count, bool with_points);

/// What follows the header.
std::string encode_table(const std::vector<ChunkSize>& chunks, bool with_points);

}  // namespace gravreg::io::laz
