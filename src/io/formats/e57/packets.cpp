#include "io/formats/e57/packets.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>

namespace gravreg::io::e57 {
namespace {

constexpr std::size_t kSlack = 16;
constexpr std::uint64_t kNever = std::numeric_limits<std::uint64_t>::max();

/// Returns the size of the packet at `offset`, or 0 if it is damaged or does not end by `limit`. `sizes` has one entry
/// for each stream, and gets the size of its piece; all are 0 in a packet without data.
std::size_t read_packet_header(PageReader& pages, std::uint64_t offset, std::uint64_t limit,
                               std::vector<std::uint16_t>& sizes) {
    constexpr std::size_t kSmallestPacket = 4;
    if (offset > limit || limit - offset < kSmallestPacket) return 0;
    const std::size_t header_size = kDataHeaderSize + 2 * sizes.size();
    pages.load(offset, std::min<std::uint64_t>(header_size, limit - offset));
    std::array<std::uint8_t, kDataHeaderSize> head{};
    pages.read(offset, head.data(), std::min<std::uint64_t>(head.size(), limit - offset));
    const std::size_t size = load<std::uint16_t>(&head[kPacketSizeLessOne]) + std::size_t{1};
    if (head[0] > kEmptyPacket || size < kSmallestPacket || size > limit - offset) return 0;
    std::fill(sizes.begin(), sizes.end(), 0);
    const std::size_t streams = load<std::uint16_t>(&head[kPacketEntries]);
    if (head[0] != kDataPacket || streams == 0) return size;
    if (streams != sizes.size() || size < header_size) return 0;
    pages.read(offset + kDataHeaderSize, sizes.data(), 2 * streams);
    return std::accumulate(sizes.begin(), sizes.end(), header_size) <= size ? size : 0;
}

/// How many whole points the streams hold, given their bytes.
std::uint64_t points_held(const Scan& scan, const std::vector<std::uint64_t>& bytes) {
    std::uint64_t points = kNever;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        if (scan.columns[i].bits > 0) points = std::min(points, 8 * bytes[i] / scan.columns[i].bits);
    }
    return points;
}

}  // namespace

PacketIndex::PacketIndex(const InputFile& file, const Scan& scan, std::size_t number, std::uint64_t limit)
    : places_(scan.columns.size()) {
    std::vector<std::uint64_t> bytes(scan.columns.size());
    if (scan.points == 0 || points_held(scan, bytes) == kNever) return;
    const std::string name = "scan " + std::to_string(number);
    PageReader pages(file);
    std::array<std::uint8_t, kSectionHeaderSize> header{};
    if (scan.section < limit && limit - scan.section >= header.size()) {
        pages.read(scan.section, header.data(), header.size());
    }
    std::uint64_t offset = logical_offset(load<std::uint64_t>(&header[kFirstDataPacket]));
    if (header[0] != kPointsSection || offset < scan.section + header.size()) {
        file.fail(name + " is damaged: its points are not where the XML says");
    }
    limit = scan.section + std::min(limit - scan.section, load<std::uint64_t>(&header[kSectionSize]));

    std::vector<std::uint16_t> sizes(scan.columns.size());
    while (const std::size_t size = read_packet_header(pages, offset, limit, sizes)) {
        for (std::size_t i = 0; i < sizes.size(); ++i) {
            const std::uint64_t stride_bytes = kStride / 8 * scan.columns[i].bits;
            while (stride_bytes > 0 && places_[i].size() * stride_bytes < bytes[i] + sizes[i]) {
                places_[i].push_back({offset, places_[i].size() * stride_bytes - bytes[i]});
            }
            bytes[i] += sizes[i];
        }
        offset += size;
    }
    end_ = offset;
    const std::uint64_t held = points_held(scan, bytes);
    if (held < scan.points && offset < limit) {
        file.fail(name + " is damaged at byte " + std::to_string(physical_offset(offset)) + ", after " +
                  std::to_string(held) + " of its " + std::to_string(scan.points) + " points");
    }
    if (held < scan.points) {
        file.fail(name + " is cut short: it says " + std::to_string(scan.points) + " points, but it holds " +
                  std::to_string(held));
    }
    // Writers fill up each stream's last word, of 8 bytes at most.
    for (std::uint64_t& total : bytes) total -= std::min<std::uint64_t>(total, 8);
    if (points_held(scan, bytes) > scan.points) surplus_ = held - scan.points;
}

StreamPlace PacketIndex::place(std::size_t column, unsigned bits, std::uint64_t point) const {
    StreamPlace place = places_[column].at(point / kStride);
    place.skip += point % kStride / 8 * bits;
    return place;
}

StreamReader::StreamReader(const InputFile& file, const Scan& scan, const PacketIndex& index,
                           const std::vector<std::size_t>& columns, std::uint64_t first, std::uint64_t count,
                           bool check_all)
    : pages_(file),
      scan_(scan),
      section_end_(index.end()),
      check_all_(check_all),
      streams_(scan.columns.size()),
      sizes_(scan.columns.size()) {
    for (const std::size_t column : columns) {
        const unsigned bits = scan.columns[column].bits;
        streams_[column].bytes.resize(kSlack);
        if (bits == 0) continue;
        streams_[column].place = index.place(column, bits, first);
        streams_[column].bytes_to_come = (count * bits + 7) / 8;
    }
}

void StreamReader::advance(std::size_t count) {
    for (std::size_t i = 0; i < streams_.size(); ++i) {
        Stream& stream = streams_[i];
        stream.begin += stream.batch_size;
        if (!stream.bytes.empty()) stream.batch_size = (count * scan_.columns[i].bits + 7) / 8;
    }
    // The earliest packet that some stream lacks comes first, so that each is read once while the streams keep step.
    for (;;) {
        std::uint64_t next = kNever;
        for (const Stream& stream : streams_) {
            if (stream.end - stream.begin < stream.batch_size) next = std::min(next, stream.place.packet);
        }
        if (next == kNever) return;
        take_packet(next);
    }
}

void StreamReader::take_packet(std::uint64_t offset) {
    const std::size_t size = read_packet_header(pages_, offset, section_end_, sizes_);
    if (size == 0) pages_.file().fail("the file changed while it was being read");
    const std::size_t header_size = kDataHeaderSize + 2 * sizes_.size();
    if (check_all_) {
        pages_.load(offset, std::min<std::uint64_t>(size + header_size, section_end_ - offset));  // and the next header
        checked_ = offset + size;
    }
    std::uint64_t piece = offset + header_size;
    for (std::size_t i = 0; i < streams_.size(); piece += sizes_[i++]) {
        Stream& stream = streams_[i];
        if (stream.bytes_to_come == 0 || stream.place.packet != offset) continue;
        const std::size_t skipped = std::min<std::uint64_t>(stream.place.skip, sizes_[i]);
        const std::size_t taken = std::min<std::uint64_t>(sizes_[i] - skipped, stream.bytes_to_come);
        if (stream.end + taken + kSlack > stream.bytes.size()) {
            std::memmove(stream.bytes.data(), stream.bytes.data() + stream.begin, stream.end - stream.begin);
            stream.end -= stream.begin;
            stream.begin = 0;
            if (stream.end + taken + kSlack > stream.bytes.size()) stream.bytes.resize(stream.end + taken + kSlack);
        }
        pages_.read(piece + skipped, stream.bytes.data() + stream.end, taken);
        stream.end += taken;
        stream.bytes_to_come -= taken;
        stream.place = {offset + size, stream.place.skip - skipped};
    }
}

const std::uint8_t* StreamReader::bits(std::size_t column) const {
    return streams_[column].bytes.data() + streams_[column].begin;
}

void StreamReader::check_rest() {
    for (std::uint64_t offset = checked_; offset > 0 && offset < section_end_; offset += kLargestPacket) {
        pages_.load(offset, std::min<std::uint64_t>(kLargestPacket, section_end_ - offset));
    }
}

}  // namespace gravreg::io::e57
