// A text file of any size and encoding, seen as one byte a character.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "io/file/input_file.hpp"
#include "io/file/read_options.hpp"

namespace gravreg::io {

inline bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

/// Offsets count code units, so they are byte offsets unless the file is UTF-16 or UTF-32. Numbers are ASCII in every
/// encoding, so narrowing each unit to a byte keeps them, and lets threads start anywhere in the file.
class TextFile {
public:
    explicit TextFile(InputFile file, const ReadOptions& options = {});

    const InputFile& file() const { return file_; }
    OptionWording wording() const { return wording_; }
    bool is_wide() const { return unit_ > 1; }
    /// The first offset after the byte-order mark.
    std::uint64_t begin() const { return begin_; }
    std::uint64_t end() const { return file_.size() / unit_; }
    void read(std::uint64_t offset, char* text, std::size_t count) const;
    /// As UTF-8, with every character kept.
    std::string decode(std::uint64_t offset, std::size_t count) const;
    /// Throws "line N: cause". It counts the lines up to `offset`, so that reading never has to.
    [[noreturn]] void fail_at(std::uint64_t offset, const std::string& cause) const;

private:
    InputFile file_;
    std::string code_page_;
    OptionWording wording_;
    std::size_t unit_ = 1;
    bool big_endian_ = false;
    std::uint64_t begin_ = 0;
};

/// Walks through lines that end in LF, CRLF or CR.
class LineCursor {
public:
    LineCursor(const TextFile& text, std::uint64_t offset) : text_(text), base_(offset) {}

    /// Moves to the next line that is not blank; false at the end of the file.
    bool next();
    /// As next, and refuses a header that has grown past the limit.
    bool next_in_header();
    /// Passes fewer than `limit` lines that start as numbers do, many at a time, and returns how many. It may stop
    /// early, and leaves no current line.
    std::uint64_t skip_numbers(std::uint64_t limit);
    /// Without its ending. Valid until the next move.
    std::string_view line() const { return line_; }
    std::string decoded_line() const { return text_.decode(line_offset_, line_.size()); }
    std::uint64_t line_offset() const { return line_offset_; }
    /// Just past the line's ending.
    std::uint64_t offset() const { return base_ + position_; }
    [[noreturn]] void fail(const std::string& cause) const { text_.fail_at(line_offset_, cause); }

private:
    bool advance();
    bool refill();

    const TextFile& text_;
    std::string buffer_;
    std::uint64_t base_;  ///< the offset of buffer_
    std::size_t position_ = 0;
    std::string_view line_;
    std::uint64_t line_offset_ = 0;
    bool ended_in_bare_cr_ = false;
};

/// "settle it with ...", for a message on text that could mean two things.
inline std::string settle_with(OptionWording wording, Option option, std::string_view one, std::string_view other) {
    return "settle it with " + wording(option, one) + " or " + wording(option, other);
}

inline constexpr const char* kLineTooLong = "the line is longer than the limit of 1 MiB";

}  // namespace gravreg::io
