// The binary section of a scan: packets of up to 64 KiB, each with the next piece of every column's stream.
// The pieces of one packet need not end at the same point, nor even between two values.
#pragma once

#include <cstdint>
#include <vector>

#include "io/formats/e57/scan.hpp"

namespace gravreg::io::e57 {

enum SectionOffset : std::size_t {
    kSectionSize = 8,
    kFirstDataPacket = 16,
    kTopIndexPacket = 24,
    kSectionHeaderSize = 32,
};
inline constexpr std::uint8_t kPointsSection = 1;

enum PacketType : std::uint8_t { kIndexPacket, kDataPacket, kEmptyPacket };

enum PacketOffset : std::size_t {
    kPacketSizeLessOne = 2,
    kPacketEntries = 4,  ///< how many streams a data packet has, or how many entries an index packet
    kDataHeaderSize = 6,
    kIndexLevel = 6,
    kIndexHeaderSize = 16,
    kIndexEntrySize = 16,  ///< the number of a point, and the offset of a packet
};
inline constexpr std::size_t kLargestPacket = 65536;

/// A place in one stream.
struct StreamPlace {
    std::uint64_t packet = 0;
    std::uint64_t skip = 0;  ///< bytes of the stream, from the start of its piece in that packet
};

/// Where each stream stands at every kStride points, found from the packets' headers alone. With it, a thread can
/// start anywhere. A file's own index is optional, and most writers leave it empty.
class PacketIndex {
public:
    static constexpr std::uint64_t kStride = 16384;

    /// Refuses a scan that is damaged, or holds fewer points than it states. Its section ends by `limit`.
    PacketIndex(const InputFile& file, const Scan& scan, std::size_t number, std::uint64_t limit);

    /// Of a column that has bits. `point` is a multiple of 8, so that it starts a byte.
    StreamPlace place(std::size_t column, unsigned bits, std::uint64_t point) const;
    /// Of the last data packet.
    std::uint64_t end() const { return end_; }
    /// About how many points follow those that the scan states.
    std::uint64_t surplus() const { return surplus_; }

private:
    std::vector<std::vector<StreamPlace>> places_;  ///< by column
    std::uint64_t end_ = 0;
    std::uint64_t surplus_ = 0;
};

/// Gathers the streams of some columns for a run of points, a batch at a time.
class StreamReader {
public:
    /// `first` is a multiple of 8. With `check_all`, the pages of the other columns are checked too.
    StreamReader(const InputFile& file, const Scan& scan, const PacketIndex& index,
                 const std::vector<std::size_t>& columns, std::uint64_t first, std::uint64_t count, bool check_all);

    /// Moves on to the next `count` points. All batches but the last have a multiple of 8.
    void advance(std::size_t count);
    /// The batch's bits of one of the columns, with 16 more bytes that may be read.
    const std::uint8_t* bits(std::size_t column) const;
    /// Checks the pages from the last packet read to the end of the scan.
    void check_rest();

private:
    struct Stream {
        StreamPlace place;
        std::uint64_t bytes_to_come = 0;
        std::vector<std::uint8_t> bytes;
        std::size_t begin = 0;  ///< of the batch
        std::size_t batch_size = 0;
        std::size_t end = 0;
    };

    void take_packet(std::uint64_t offset);

    PageReader pages_;
    const Scan& scan_;
    std::uint64_t section_end_;
    bool check_all_;
    std::uint64_t checked_ = 0;
    std::vector<Stream> streams_;  ///< by column
    std::vector<std::uint16_t> sizes_;
};

}  // namespace gravreg::io::e57
