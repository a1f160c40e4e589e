// The lowest layer of E57 (ASTM E2807): pages of 1020 bytes and a checksum, and the header on the first.
// A file states physical offsets. All offsets here are logical ones, which leave the checksums out.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "io/file/input_file.hpp"
#include "io/file/output_file.hpp"
#include "io/formats/e57/checksum.h"

namespace gravreg::io::e57 {

inline constexpr std::string_view kSignature = "ASTM-E57";
inline constexpr std::size_t kPageSize = E57_PAGE_SIZE;
inline constexpr std::size_t kPayload = E57_PAGE_PAYLOAD;

inline std::uint64_t physical_offset(std::uint64_t logical) {
    return logical / kPayload * kPageSize + logical % kPayload;
}

inline std::uint64_t logical_offset(std::uint64_t physical) {
    return physical / kPageSize * kPayload + physical % kPageSize;
}

struct FileHeader {
    std::uint64_t pages = 0;
    std::uint64_t xml_offset = 0;
    std::uint64_t xml_size = 0;
};

/// Refuses a file that is cut, or whose XML is out of reach or past the limit.
FileHeader read_header(const InputFile& file);

/// Reads through a window of whole pages, each checked as it is loaded. One for each thread.
class PageReader {
public:
    explicit PageReader(InputFile file) : file_(std::move(file)) {}

    const InputFile& file() const { return file_; }
    /// Makes the window hold these bytes, so that several reads of them cost one.
    void load(std::uint64_t offset, std::size_t size);
    void read(std::uint64_t offset, void* data, std::size_t size);

private:
    InputFile file_;
    std::vector<std::uint8_t> window_;
    std::uint64_t first_page_ = 0;
    std::uint64_t end_page_ = 0;
};

/// An E57 file in the making.
class PageWriter {
public:
    /// Leaves room for the header.
    explicit PageWriter(const std::filesystem::path& path);

    const std::filesystem::path& path() const { return path_; }
    /// Where the next byte goes.
    std::uint64_t offset() const { return first_page_ * kPayload + filled_; }
    void append(const void* data, std::size_t size);
    /// Appends zeros up to a multiple of `step`.
    void align(std::size_t step);
    /// Changes bytes that were appended.
    void patch(std::uint64_t offset, const void* data, std::size_t size);
    /// Takes back all from `offset` on.
    void rewind(std::uint64_t offset);
    /// Appends pages `first` up to `end` of another E57 as they are, and returns what that adds to a physical offset,
    /// modulo 2^64. That is 0 for pages from 0 at the very start, where the source's header makes room for ours.
    std::uint64_t copy_pages(const InputFile& source, std::uint64_t first, std::uint64_t end);
    /// Ends the file with its XML, and gives it its header and name.
    void commit(std::string_view xml);

private:
    void flush();

    std::filesystem::path path_;
    OutputFile file_;
    std::vector<std::uint8_t> buffer_;  ///< whole pages, from first_page_
    std::uint64_t first_page_ = 0;
    std::size_t filled_ = 0;
    std::uint64_t pages_on_disk_ = 0;
};

}  // namespace gravreg::io::e57
