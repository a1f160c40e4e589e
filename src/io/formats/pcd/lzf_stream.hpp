// Decodes LZF piece by piece. liblzf decodes only whole streams, and that of a compressed PCD is the whole scan.
#pragma once

#include <cstdint>
#include <vector>

#include "io/file/input_file.hpp"

namespace gravreg::io {

inline constexpr std::size_t kLzfWindow = 8192;
inline constexpr std::size_t kLzfLongestLiteral = 32;
inline constexpr std::size_t kLzfLongestMatch = 264;

/// A place in the decoded stream. LZF looks back 8 KiB at most, so that much history is all it takes to resume.
class LzfStream {
public:
    /// The compressed bytes lie from `begin` to `end`.
    LzfStream(std::uint64_t begin, std::uint64_t end) : next_(begin), end_(end) {}

    /// The next `size` decoded bytes, valid until the next call; null if the stream is damaged or ends first.
    const std::uint8_t* read(const InputFile& file, std::size_t size, std::vector<std::uint8_t>& input);
    bool at_end() const { return next_ == end_ && taken_ == decoded_; }
    /// A copy that holds no more memory than it needs.
    LzfStream bookmark() const;

private:
    std::size_t stale_bytes() const;
    bool decode(const std::uint8_t* input, std::size_t size, std::size_t wanted);

    std::uint64_t next_;
    std::uint64_t end_;
    std::vector<std::uint8_t> output_;
    std::size_t taken_ = 0;    ///< of output_, by read
    std::size_t decoded_ = 0;  ///< of output_; a token can run past what was asked for
};

}  // namespace gravreg::io
