#include "io/formats/pcd/lzf_stream.hpp"

#include <algorithm>
#include <cstring>

namespace gravreg::io {
namespace {

/// Copies move whole words, and may run this far past their end.
constexpr std::size_t kOverrun = 32;

}  // namespace

std::size_t LzfStream::stale_bytes() const {
    return taken_ > kLzfWindow ? taken_ - kLzfWindow : 0;
}

LzfStream LzfStream::bookmark() const {
    LzfStream copy(next_, end_);
    copy.output_.assign(output_.begin() + stale_bytes(), output_.begin() + decoded_);
    copy.taken_ = taken_ - stale_bytes();
    copy.decoded_ = decoded_ - stale_bytes();
    return copy;
}

/// A token is 000LLLLL and L + 1 bytes; or LLLDDDDD, a byte more of L if L is 7, and the low byte of D, which repeats
/// L + 2 bytes from D + 1 back. Stops before a token that is not whole.
bool LzfStream::decode(const std::uint8_t* input, std::size_t size, std::size_t wanted) {
    std::uint8_t* const output = output_.data();
    std::size_t in = 0;
    std::size_t out = decoded_;
    while (out < wanted && in < size) {
        const std::size_t control = input[in];
        if (control < kLzfLongestLiteral) {
            if (in + control + 2 > size) break;
            std::memcpy(output + out, input + in + 1, kLzfLongestLiteral);
            in += control + 2;
            out += control + 1;
            continue;
        }
        const bool extended = control >> 5 == 7;
        if (in + 2 + extended > size) break;
        const std::size_t length = (control >> 5) + (extended ? input[in + 1] : 0) + 2;
        const std::size_t distance = ((control & 31) << 8 | input[in + 1 + extended]) + 1;
        if (distance > out) return false;
        const std::uint8_t* from = output + out - distance;
        if (distance >= 8) {
            for (std::size_t i = 0; i < length; i += 8) std::memcpy(output + out + i, from + i, 8);
        } else {
            for (std::size_t i = 0; i < length; ++i) output[out + i] = from[i];
        }
        in += 2 + extended;
        out += length;
    }
    next_ += in;
    decoded_ = out;
    return in > 0;
}

const std::uint8_t* LzfStream::read(const InputFile& file, std::size_t size, std::vector<std::uint8_t>& input) {
    if (const std::size_t stale = stale_bytes()) {
        std::memmove(output_.data(), output_.data() + stale, decoded_ - stale);
        taken_ -= stale;
        decoded_ -= stale;
    }
    const std::size_t wanted = taken_ + size;
    output_.resize(std::max(output_.size(), wanted + kLzfLongestMatch + kOverrun));
    while (decoded_ < wanted) {
        const std::size_t missing = wanted - decoded_;
        const std::size_t piece =
            std::min<std::uint64_t>(missing + missing / 16 + 2 * kLzfLongestLiteral, end_ - next_);
        input.resize(std::max(input.size(), piece + kOverrun));
        file.read(next_, input.data(), piece);
        if (!decode(input.data(), piece, wanted)) return nullptr;
    }
    taken_ = wanted;
    return output_.data() + wanted - size;
}

}  // namespace gravreg::io
