#include "io/records/binary_reader.hpp"

#include <algorithm>

#include "io/file/limits.hpp"

namespace gravreg::io {
namespace {

void swap_bytes(const Field& field, std::uint8_t* records, std::size_t record_size, std::size_t count) {
    const std::size_t size = size_of(field.type);
    for (std::size_t k = 0; k < field.count && size > 1; ++k) {
        std::uint8_t* value = records + field.offset + k * size;
        for (std::size_t i = 0; i < count; ++i) {
            std::uint8_t* at = value + i * record_size;
            if (size == 2) store(at, __builtin_bswap16(load<std::uint16_t>(at)));
            if (size == 4) store(at, __builtin_bswap32(load<std::uint32_t>(at)));
            if (size == 8) store(at, __builtin_bswap64(load<std::uint64_t>(at)));
        }
    }
}

ScanDescription checked(ScanDescription description, const InputFile& file) {
    check_layout(description.layout, file);
    description.points_are_exact = true;
    return description;
}

}  // namespace

BinaryReader::BinaryReader(const InputFile& file, ScanDescription description, std::uint64_t offset, bool big_endian)
    : BlockReader(file, checked(std::move(description), file)),
      axes_{*layout().find("x"), *layout().find("y"), *layout().find("z")},
      offset_(offset),
      big_endian_(big_endian) {}

std::uint64_t BinaryReader::block_count() const {
    return (description().points + block_points() - 1) / block_points();
}

void BinaryReader::read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) {
    const std::uint64_t first = block * block_points();
    read_range(first, std::min(block_points(), description().points - first), content, scratch, sink);
}

void BinaryReader::read_run(double position, std::size_t count, Content content, Scratch& scratch,
                            const BatchSink& sink) {
    const std::uint64_t points = description().points;
    const auto first = std::min(static_cast<std::uint64_t>(position * static_cast<double>(points)), points - 1);
    read_range(first, std::min<std::uint64_t>(count, points - first), content, scratch, sink);
}

void BinaryReader::read_range(std::uint64_t first, std::uint64_t count, Content content, Scratch& scratch,
                              const BatchSink& sink) {
    const std::size_t record_size = layout().record_size;
    scratch.bytes.resize(batch_points() * record_size);
    for (std::uint64_t done = 0; done < count; done += batch_points()) {
        const std::size_t size = std::min<std::uint64_t>(batch_points(), count - done);
        file().read(offset_ + (first + done) * record_size, scratch.bytes.data(), size * record_size);
        deliver(scratch.bytes.data(), size, content, scratch, sink);
    }
}

void BinaryReader::deliver(std::uint8_t* records, std::size_t count, Content content, Scratch& scratch,
                           const BatchSink& sink) const {
    const std::size_t record_size = layout().record_size;
    if (big_endian_ && content == Content::kRecords) {
        for (const Field& field : layout().fields) swap_bytes(field, records, record_size, count);
    } else if (big_endian_) {
        for (const Field& field : axes_) swap_bytes(field, records, record_size, count);
    }
    scratch.xyz.resize(3 * batch_points());
    constexpr std::size_t kInNearestCache = 512;
    const std::size_t piece = content == Content::kRecords ? count : kInNearestCache;
    for (std::size_t done = 0; done < count; done += piece, records += piece * record_size) {
        const std::size_t size = std::min(piece, count - done);
        load_triples(axes_, records, record_size, size, scratch.xyz.data());
        sink({scratch.xyz.data(), content == Content::kRecords ? records : nullptr, size});
    }
}

void check_record_count(const InputFile& file, const ScanDescription& description, std::uint64_t begin,
                        std::uint64_t end) {
    const std::uint64_t found = begin < end ? (end - begin) / description.layout.record_size : 0;
    if (found < description.points) file.fail(cut_short(description.points, found));
}

void check_surplus(const InputFile& file, ScanDescription& description, std::uint64_t begin, std::uint64_t end) {
    const std::uint64_t more = begin < end ? (end - begin) / description.layout.record_size : 0;
    if (more == 0) return;
    // PCL pads files with zeros up to a page, and editors add line ends.
    const std::string surplus = file.read_up_to(begin, std::min<std::uint64_t>(end - begin, kMiB));
    if (end - begin <= kMiB && surplus.find_first_not_of(std::string_view("\0\r\n ", 4)) == std::string::npos) return;
    if (description.points == 0) {
        file.fail("its header says 0 points, but it holds more: about " + std::to_string(more) +
                  "; the program that wrote it may not have finished");
    }
    description.warnings.push_back("holds more points than its header says: about " +
                                   std::to_string(description.points + more) + ", not " +
                                   std::to_string(description.points) + "; the rest are ignored");
}

}  // namespace gravreg::io
