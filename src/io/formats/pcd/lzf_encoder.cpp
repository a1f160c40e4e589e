#include "io/formats/pcd/lzf_encoder.hpp"

#include <algorithm>

#include "io/formats/pcd/lzf_stream.hpp"

namespace gravreg::io {
namespace {

constexpr unsigned kHashBits = 14;

std::uint32_t three_bytes(const std::uint8_t* bytes) {
    return bytes[0] | bytes[1] << 8 | bytes[2] << 16;
}

std::uint8_t* put_literals(const std::uint8_t* begin, const std::uint8_t* end, std::uint8_t* out) {
    while (begin != end) {
        const std::size_t length = std::min<std::size_t>(end - begin, kLzfLongestLiteral);
        *out++ = static_cast<std::uint8_t>(length - 1);
        out = std::copy_n(begin, length, out);
        begin += length;
    }
    return out;
}

std::uint8_t* put_match(std::size_t length, std::size_t distance, std::uint8_t* out) {
    *out++ = static_cast<std::uint8_t>(std::min<std::size_t>(length - 2, 7) << 5 | (distance - 1) >> 8);
    if (length - 2 >= 7) *out++ = static_cast<std::uint8_t>(length - 9);
    *out++ = static_cast<std::uint8_t>(distance - 1);
    return out;
}

}  // namespace

void encode_lzf(const std::uint8_t* data, std::size_t size, std::vector<std::uint8_t>& stream) {
    const std::size_t start = stream.size();
    // A match saves at least the byte that the next run of literals costs.
    stream.resize(start + size + size / kLzfLongestLiteral + 2);
    std::uint8_t* out = stream.data() + start;
    std::vector<std::uint32_t> last_seen(std::size_t{1} << kHashBits);
    std::size_t pending = 0;
    for (std::size_t at = 0; at + 3 <= size;) {
        const std::uint32_t key = three_bytes(data + at);
        std::uint32_t& slot = last_seen[key * 2654435761U >> (32 - kHashBits)];
        const std::size_t distance = at - slot;
        slot = static_cast<std::uint32_t>(at);
        if (distance == 0 || distance > kLzfWindow || three_bytes(data + at - distance) != key) {
            ++at;
            continue;
        }
        const std::size_t longest = std::min(kLzfLongestMatch, size - at);
        std::size_t length = 3;
        while (length < longest && data[at + length] == data[at + length - distance]) ++length;
        out = put_match(length, distance, put_literals(data + pending, data + at, out));
        pending = at += length;
    }
    stream.resize(put_literals(data + pending, data + size, out) - stream.data());
}

}  // namespace gravreg::io
