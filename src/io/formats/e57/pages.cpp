#include "io/formats/e57/pages.hpp"

#include <algorithm>
#include <array>

#include "io/file/limits.hpp"
#include "io/records/block_reader.hpp"

namespace gravreg::io::e57 {
namespace {

enum HeaderOffset : std::size_t {
    kMajor = 8,
    kMinor = 12,
    kFileSize = 16,
    kXmlOffset = 24,
    kXmlSize = 32,
    kStatedPageSize = 40,
    kHeaderSize = 48,
};

constexpr std::size_t kBufferPages = 256;

/// Calls visit(place in the pages, bytes done, length) for each piece of `size` bytes from logical `offset`.
template <class Visit>
void for_each_piece(std::size_t offset, std::size_t size, const Visit& visit) {
    std::size_t place = physical_offset(offset);
    std::size_t room = kPayload - offset % kPayload;
    for (std::size_t done = 0; done < size; room = kPayload) {
        const std::size_t length = std::min(room, size - done);
        visit(place, done, length);
        done += length;
        place += length + kPageSize - kPayload;
    }
}

}  // namespace

FileHeader read_header(const InputFile& file) {
    if (file.size() < kHeaderSize) file.fail(cut_short(kHeaderSize, file.size(), "bytes of header"));
    const std::string bytes = file.read_up_to(0, kHeaderSize);
    const auto number = [&](std::size_t offset) { return load<std::uint64_t>(&bytes[offset]); };
    if (const auto major = load<std::uint32_t>(&bytes[kMajor]); major > 1) {
        file.fail("is E57 " + std::to_string(major) + "." + std::to_string(load<std::uint32_t>(&bytes[kMinor])) +
                  "; only version 1 is known");
    }
    if (number(kStatedPageSize) != kPageSize) {
        file.fail("its header is damaged: it states pages of " + std::to_string(number(kStatedPageSize)) +
                  " bytes, and E57's have 1024");
    }
    if (file.size() >= kPageSize) PageReader(file).load(0, kHeaderSize);
    if (number(kFileSize) > file.size()) file.fail(cut_short(number(kFileSize), file.size(), "bytes"));

    const FileHeader header{number(kFileSize) / kPageSize, logical_offset(number(kXmlOffset)), number(kXmlSize)};
    if (header.xml_size == 0) file.fail("has no XML section; the program that wrote it may not have finished");
    if (header.xml_size > kMaxXmlBytes) {
        file.fail("its XML of " + std::to_string(header.xml_size) + " bytes is past the limit of " +
                  std::to_string(kMaxXmlBytes / kMiB) + " MiB");
    }
    const std::uint64_t end = header.pages * kPayload;
    if (header.xml_offset > end || header.xml_size > end - header.xml_offset) {
        file.fail("its header is damaged: the XML would lie past the end of the file");
    }
    return header;
}

void PageReader::load(std::uint64_t offset, std::size_t size) {
    const std::uint64_t payload = file_.size() / kPageSize * kPayload;
    if (offset > payload || size > payload - offset) file_.fail("is damaged: it points past its own end");
    const std::uint64_t first = offset / kPayload;
    const std::uint64_t end = (offset + size + kPayload - 1) / kPayload;
    if (size == 0 || (first >= first_page_ && end <= end_page_)) return;
    const std::size_t count = end - first;
    if (window_.size() < count * kPageSize) window_.resize(count * kPageSize);
    first_page_ = end_page_ = first;
    file_.read(first * kPageSize, window_.data(), count * kPageSize);
    if (const std::size_t bad = e57_first_bad_page(window_.data(), count, false); bad < count) {
        file_.fail("is damaged: the checksum of the page at byte " + std::to_string((first + bad) * kPageSize) +
                   " is wrong");
    }
    end_page_ = end;
}

void PageReader::read(std::uint64_t offset, void* data, std::size_t size) {
    if (size == 0) return;
    load(offset, size);
    for_each_piece(offset - first_page_ * kPayload, size, [&](std::size_t place, std::size_t done, std::size_t length) {
        std::memmove(static_cast<char*>(data) + done, &window_[place], length);
    });
}

PageWriter::PageWriter(const std::filesystem::path& path)
    : path_(path), file_(path), buffer_(kBufferPages * kPageSize), filled_(kHeaderSize) {}

void PageWriter::append(const void* data, std::size_t size) {
    for (const char* bytes = static_cast<const char*>(data); size > 0;) {
        const std::size_t part = std::min(size, kBufferPages * kPayload - filled_);
        for_each_piece(filled_, part, [&](std::size_t place, std::size_t done, std::size_t length) {
            std::memmove(&buffer_[place], bytes + done, length);
        });
        filled_ += part;
        bytes += part;
        size -= part;
        if (filled_ == kBufferPages * kPayload) flush();
    }
}

void PageWriter::align(std::size_t step) {
    const std::string zeros((step - offset() % step) % step, '\0');
    append(zeros.data(), zeros.size());
}

/// Only at the end of a page.
void PageWriter::flush() {
    const std::size_t pages = filled_ / kPayload;
    e57_seal_pages(buffer_.data(), pages, false);
    file_.write_at(first_page_ * kPageSize, buffer_.data(), pages * kPageSize);
    first_page_ += pages;
    filled_ = 0;
    pages_on_disk_ = std::max(pages_on_disk_, first_page_);
}

void PageWriter::patch(std::uint64_t offset, const void* data, std::size_t size) {
    for_each_piece(offset, size, [&](std::size_t place, std::size_t done, std::size_t length) {
        const char* piece = static_cast<const char*>(data) + done;
        if (place / kPageSize >= first_page_) {
            std::memcpy(&buffer_[place - first_page_ * kPageSize], piece, length);
            return;
        }
        std::array<std::uint8_t, kPageSize> page{};
        file_.read_back(place - place % kPageSize, page.data(), kPageSize);
        std::memcpy(&page[place % kPageSize], piece, length);
        e57_seal_pages(page.data(), 1, false);
        file_.write_at(place - place % kPageSize, page.data(), kPageSize);
    });
}

void PageWriter::rewind(std::uint64_t offset) {
    if (offset / kPayload < first_page_) {
        first_page_ = offset / kPayload;
        file_.read_back(first_page_ * kPageSize, buffer_.data(), kPageSize);
    }
    filled_ = offset - first_page_ * kPayload;
}

std::uint64_t PageWriter::copy_pages(const InputFile& source, std::uint64_t first, std::uint64_t end) {
    if (first == 0 && offset() == kHeaderSize) filled_ = 0;
    align(kPayload);
    flush();
    const std::uint64_t shift = (first_page_ - first) * kPageSize;
    file_.reserve(end * kPageSize + shift);
    for (std::uint64_t page = first; page < end; page += kBufferPages) {
        const std::size_t size = std::min<std::uint64_t>(kBufferPages, end - page) * kPageSize;
        source.read(page * kPageSize, buffer_.data(), size);
        file_.write_at(page * kPageSize + shift, buffer_.data(), size);
    }
    first_page_ += end - first;
    return shift;
}

void PageWriter::commit(std::string_view xml) {
    if (xml.size() > kMaxXmlBytes) throw FileError(path_, "its XML would be past the limit; write fewer scans at once");
    // What was taken back may have been longer than what replaced it, and the file has no way to shrink.
    const std::string blank(kPayload, '\0');
    while (offset() + xml.size() < pages_on_disk_ * kPayload) append(blank.data(), blank.size());
    align(4);
    const std::uint64_t xml_offset = offset();
    append(xml.data(), xml.size());
    align(kPayload);

    std::array<char, kHeaderSize> header{};
    kSignature.copy(header.data(), kSignature.size());
    store<std::uint32_t>(&header[kMajor], 1);
    store<std::uint64_t>(&header[kFileSize], physical_offset(offset()));
    store<std::uint64_t>(&header[kXmlOffset], physical_offset(xml_offset));
    store<std::uint64_t>(&header[kXmlSize], xml.size());
    store<std::uint64_t>(&header[kStatedPageSize], kPageSize);
    patch(0, header.data(), header.size());
    flush();
    file_.commit();
}

}  // namespace gravreg::io::e57
