// Encodes LZF. liblzf starts from an uninitialised hash table, so its output can differ from run to run.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gravreg::io {

/// Appends the encoded bytes to `stream`. Pieces that were encoded one by one also decode as one stream.
void encode_lzf(const std::uint8_t* data, std::size_t size, std::vector<std::uint8_t>& stream);

}  // namespace gravreg::io
