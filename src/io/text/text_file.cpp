#include "io/text/text_file.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <optional>
#include <vector>

#include "io/file/limits.hpp"
#include "io/text/cells.hpp"
#include "io/text/utf8.hpp"

namespace gravreg::io {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kPieceBytes = 65536;

/// Undecodable units become U+FFFD.
std::string to_utf8(const InputFile& file, std::string bytes, const std::string& encoding, std::size_t unit) {
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) == -1) {
        file.fail("this system does not know the encoding " + quote(encoding) + "; 'iconv -l' lists those it does");
    }
    std::string text;
    text.reserve(bytes.size() / unit + bytes.size() / 8);
    char* in = bytes.data();
    std::size_t in_left = bytes.size();
    for (bool last = false; !last;) {
        std::array<char, 4096> piece;
        char* out = piece.data();
        std::size_t out_left = piece.size();
        last = in_left == 0;  // some code pages hold back a last letter for its accent
        const bool stopped =
            iconv(converter, last ? nullptr : &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1);
        const bool undecodable = stopped && errno != E2BIG && !last;
        text.append(piece.data(), out);
        if (!undecodable) continue;
        text += "\xEF\xBF\xBD";
        in += std::min(unit, in_left);
        in_left -= std::min(unit, in_left);
    }
    iconv_close(converter);
    return text;
}

/// Whether `head` is mostly ASCII in 16-bit units, whose zero bytes are at `high`.
bool is_unmarked_utf16(std::string_view head, std::size_t high) {
    std::size_t ascii = 0;
    for (std::size_t i = 0; i + 1 < head.size(); i += 2) {
        const char low = head[i + 1 - high];
        if (head[i + high] != 0) continue;
        if (static_cast<unsigned char>(low) < ' ' && low != '\t' && !is_line_end(low)) return false;
        ++ascii;
    }
    return ascii >= 2 && 4 * ascii > head.size();
}

char narrow(std::uint32_t code) {
    if (code < 0x80) return static_cast<char>(code);
    if (code == 0x2212) return '-';
    if (code == 0xA0 || code == 0x202F) return '\xA0';  // no-break spaces, which group thousands
    return code == 0xFEFF ? ' ' : '?';
}

/// How many lines start with a digit or a minus; none if a line that is not empty starts with anything else.
std::optional<std::size_t> count_numeric_lines(std::string_view text) {
    // Without branches, and counted in bytes, so that the loop is vectorised.
    const auto is_end = [](std::uint8_t c) -> std::uint8_t { return (c == '\n') | (c == '\r'); };
    const auto is_numeric = [](std::uint8_t c) -> std::uint8_t {
        return (static_cast<std::uint8_t>(c - '0') < 10) | (c == '-');
    };
    constexpr std::size_t kStep = 256;  // half as many lines at most
    if (text.empty()) return 0;
    std::size_t lines = is_end(text[0]) ^ 1;
    std::uint8_t other = lines & ~is_numeric(text[0]);
    for (std::size_t first = 1; first < text.size(); first += kStep) {
        std::uint8_t starts = 0;
        for (std::size_t i = first, last = std::min(first + kStep, text.size()); i < last; ++i) {
            const std::uint8_t start = is_end(text[i - 1]) & ~is_end(text[i]);
            starts += start;
            other |= start & ~is_numeric(text[i]);
        }
        lines += starts;
    }
    return other != 0 ? std::nullopt : std::optional(lines);
}

}  // namespace

TextFile::TextFile(InputFile file, const ReadOptions& options)
    : file_(std::move(file)),
      code_page_(options.encoding.empty() ? "WINDOWS-1252" : options.encoding),
      wording_(options.wording) {
    const std::string head = file_.read_up_to(0, 256);
    if (starts_with(head, "\xEF\xBB\xBF")) {
        begin_ = 3;
    } else if (starts_with(head, "\xFF\xFE\0\0"sv) || starts_with(head, "\0\0\xFE\xFF"sv)) {
        unit_ = 4;
        begin_ = 1;
        big_endian_ = head[0] == 0;
    } else if (starts_with(head, "\xFF\xFE") || starts_with(head, "\xFE\xFF")) {
        unit_ = 2;
        begin_ = 1;
        big_endian_ = head[0] == '\xFE';
    } else if (is_unmarked_utf16(head, 0) || is_unmarked_utf16(head, 1)) {
        unit_ = 2;
        big_endian_ = is_unmarked_utf16(head, 0);
    }
}

void TextFile::read(std::uint64_t offset, char* text, std::size_t count) const {
    if (unit_ == 1) return file_.read(offset, text, count);
    std::vector<unsigned char> bytes(count * unit_);
    file_.read(offset * unit_, bytes.data(), bytes.size());
    for (std::size_t i = 0; i < count; ++i) {
        std::uint32_t code = 0;
        for (std::size_t k = 0; k < unit_; ++k) code = code << 8 | bytes[i * unit_ + (big_endian_ ? k : unit_ - 1 - k)];
        text[i] = narrow(code);
    }
}

std::string TextFile::decode(std::uint64_t offset, std::size_t count) const {
    std::string bytes = file_.read_up_to(offset * unit_, count * unit_);
    if (unit_ == 1) return is_utf8(bytes) ? std::move(bytes) : to_utf8(file_, std::move(bytes), code_page_, 1);
    return to_utf8(file_, std::move(bytes), std::string(unit_ == 2 ? "UTF-16" : "UTF-32") + (big_endian_ ? "BE" : "LE"),
                   unit_);
}

void TextFile::fail_at(std::uint64_t offset, const std::string& cause) const {
    std::uint64_t line = 1;
    std::string piece;
    char previous = 0;
    for (std::uint64_t at = 0; at < offset; at += piece.size()) {
        piece.resize(std::min<std::uint64_t>(kPieceBytes, offset - at));
        read(at, piece.data(), piece.size());
        for (const char c : piece) {
            line += c == '\r' || (c == '\n' && previous != '\r');
            previous = c;
        }
    }
    file_.fail("line " + std::to_string(line) + ": " + cause);
}

bool LineCursor::refill() {
    const std::uint64_t loaded = base_ + buffer_.size();
    if (loaded >= text_.end()) return false;
    buffer_.erase(0, position_);
    base_ += position_;
    position_ = 0;
    const std::size_t kept = buffer_.size();
    buffer_.resize(kept + std::min<std::uint64_t>(kPieceBytes, text_.end() - loaded));
    text_.read(loaded, buffer_.data() + kept, buffer_.size() - kept);
    return true;
}

bool LineCursor::advance() {
    line_offset_ = offset();
    std::size_t length = 0;
    do {
        const char* start = buffer_.data() + position_;
        const char* stop = buffer_.data() + buffer_.size();
        length = std::find_if(start + length, stop, [](char c) { return is_line_end(c); }) - start;
        if (length > kMaxLineBytes) fail(kLineTooLong);
    } while (position_ + length + 1 >= buffer_.size() && refill());  // one more, to see the LF of a CRLF
    if (position_ == buffer_.size()) return false;

    line_ = std::string_view(buffer_).substr(position_, length);
    position_ += length;
    if (position_ == buffer_.size()) return true;
    const bool cr = buffer_[position_++] == '\r';
    // Where lines end in CR alone, a following 0x0A is the first byte of binary data.
    const bool crlf = cr && !ended_in_bare_cr_ && position_ < buffer_.size() && buffer_[position_] == '\n';
    position_ += crlf;
    ended_in_bare_cr_ = cr && !crlf;
    return true;
}

bool LineCursor::next() {
    while (advance()) {
        if (!trim(line_).empty()) return true;
    }
    return false;
}

std::uint64_t LineCursor::skip_numbers(std::uint64_t limit) {
    std::uint64_t skipped = 0;
    do {
        // Whole lines only, and never the CR of a CRLF without its LF.
        std::string_view lines = std::string_view(buffer_).substr(position_);
        lines = lines.substr(0, lines.rfind('\n') + 1);
        const std::optional<std::size_t> count = count_numeric_lines(lines);
        if (!count || *count >= limit - skipped || buffer_.size() - position_ > 2 * kPieceBytes) break;
        skipped += *count;
        position_ += lines.size();
    } while (refill());
    line_ = {};
    return skipped;
}

bool LineCursor::next_in_header() {
    while (advance()) {
        if (offset() > kMaxHeaderBytes) text_.file().fail("the header is longer than the limit of 4 MiB");
        if (!trim(line_).empty()) return true;
    }
    return false;
}

}  // namespace gravreg::io
