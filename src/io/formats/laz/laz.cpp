// Reads the points of a LAZ or COPC file, several chunks at a time.
#include "io/formats/laz/laz.hpp"

#include <algorithm>

#include "io/file/limits.hpp"
#include "io/records/binary_reader.hpp"

namespace gravreg::io::laz {
namespace {

Compression read_compression(const InputFile& file, const las::Header& header) {
    for (const las::Record& record : header.records) {
        if (record.user != kRecordUser || record.id != kRecordId || record.extended) continue;
        return {file, file.read_up_to(record.offset + las::kRecordHeaderSize, record.size - las::kRecordHeaderSize),
                PointShape(header.format, header.layout.record_size)};
    }
    file.fail("its points are compressed, but it has no LASzip record to say how");
}

/// `begin` is where the first chunk starts.
std::vector<ChunkSize> read_table(const InputFile& file, const Compression& compression, std::uint64_t begin,
                                  std::uint64_t table) {
    if (table > file.size() || file.size() - table < kTableHeaderSize) {
        file.fail("the file is cut short: its table of chunks should be at byte " + std::to_string(table) +
                  ", but it has " + std::to_string(file.size()));
    }
    const std::string head = file.read_up_to(table, kTableHeaderSize);
    const std::uint64_t count = load<std::uint32_t>(&head[4]);
    // A chunk starts with one whole point, but one at the end may be empty.
    if (table < begin || load<std::uint32_t>(head.data()) != 0 ||
        count > (table - begin) / compression.shape().size + 1) {
        file.fail("its table of chunks is damaged");
    }
    if (count > kMaxLazChunks) file.fail("has more chunks than the limit of " + std::to_string(kMaxLazChunks));
    constexpr std::size_t kMostBytesOfAnEntry = 16;
    const std::string coded = file.read_up_to(table + kTableHeaderSize, (count + 1) * kMostBytesOfAnEntry);
    std::optional<std::vector<ChunkSize>> sizes = decode_table(coded, count, compression.chunk_points() == 0);
    if (!sizes) file.fail("its table of chunks is damaged or cut short");
    return std::move(*sizes);
}

std::vector<Chunk> find_chunks(const InputFile& file, const las::Header& header, const Compression& compression,
                               std::vector<std::string>& warnings) {
    std::uint64_t offset = header.point_offset;
    std::uint64_t table = offset;
    if (header.points == 0 && file.size() - offset < sizeof table + header.layout.record_size) return {};
    if (compression.has_chunks()) {
        file.read(offset, &table, sizeof table);
        offset += sizeof table;
        // A writer that cannot seek puts the offset at the very end.
        if (table == ~std::uint64_t{0}) file.read(file.size() - sizeof table, &table, sizeof table);
    }
    if (table == header.point_offset) {
        if (compression.has_chunks() && (compression.chunk_points() == 0 || header.points == 0)) {
            file.fail("has no table of chunks; the program that wrote it may not have finished");
        }
        if (header.points == 0) return {};
        return {{offset, file.size() - offset, 0, header.points, true}};
    }

    std::vector<Chunk> chunks;
    std::uint64_t points = 0;
    bool surplus = false;
    for (const ChunkSize& size : read_table(file, compression, offset, table)) {
        if (size.bytes > table - offset) file.fail("its table of chunks is damaged");
        const std::uint64_t left = header.points - points;
        const std::uint64_t fixed = compression.chunk_points();
        const std::uint64_t count = fixed != 0 ? std::min(fixed, left) : size.points;
        if (count > left && left > 0) file.fail("its header and its table of chunks differ on the number of points");
        surplus |= left == 0 && (fixed != 0 ? size.bytes > header.layout.record_size : count > 0);
        if (count > 0 && left > 0) {
            chunks.push_back({offset, size.bytes, points, count, false});
            points += count;
        }
        offset += size.bytes;
    }
    if (points < header.points) file.fail(cut_short(header.points, points) + (chunks.empty() ? "" : " at most"));
    if (surplus && points == 0)
        file.fail("its header says 0 points, but it holds more; the program that wrote it may not have finished");
    if (surplus) warnings.emplace_back("holds more points than its header says; the rest are ignored");
    return chunks;
}

/// Even a point that repeats the last costs some thousandths of a bit, so a count can be too large for its bytes.
void check_counts(const InputFile& file, const std::vector<Chunk>& chunks) {
    constexpr std::uint64_t kMostPointsInAByte = 4096;
    for (const Chunk& chunk : chunks) {
        if (chunk.points / kMostPointsInAByte <= chunk.bytes) continue;
        file.fail("says that " + std::to_string(chunk.bytes) + " bytes hold " + std::to_string(chunk.points) +
                  " points, which they cannot");
    }
}

class Reader final : public BinaryReader {
public:
    Reader(const InputFile& file, ScanDescription description, Compression compression, std::vector<Chunk> chunks)
        : BinaryReader(file, std::move(description), 0),
          compression_(std::move(compression)),
          chunks_(std::move(chunks)) {
        for (const Chunk& chunk : chunks_) {
            first_blocks_.push_back(first_blocks_.back() + (chunk.points + most_in_block() - 1) / most_in_block());
        }
    }

private:
    /// A block is a chunk, unless that is so large that a writer could not hold it.
    std::uint64_t most_in_block() const { return 64 * batch_points(); }
    std::uint64_t block_count() const override { return first_blocks_.back(); }
    /// The start of a chunk takes as long as a thousand points.
    std::uint64_t run_starts() const override { return is_small() ? description().points : 64; }
    /// The few chunks of a small file would make a poor sample. So a sample decodes it all, once for every pass.
    bool is_small() const { return description().points <= 24 * kMiB / layout().record_size; }

    void read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) override {
        const auto first = std::upper_bound(first_blocks_.begin(), first_blocks_.end(), block) - 1;
        const Chunk& chunk = chunks_[first - first_blocks_.begin()];
        const std::uint64_t skipped = (block - *first) * most_in_block();
        read_range(chunk.first_point + skipped, std::min(most_in_block(), chunk.points - skipped), content, scratch,
                   sink);
    }

    void read_run(double position, std::size_t count, Content content, Scratch& scratch,
                  const BatchSink& sink) override {
        if (is_small()) {
            keep_all();
            return BinaryReader::read_run(position, count, content, scratch, sink);
        }
        // A chunk can only be decoded from its start. So a run lies near that, but not on it, where it could keep time
        // with the scanner's mirror.
        constexpr std::uint64_t kFarthestStart = 8192;
        const std::uint64_t points = description().points;
        auto first = std::min(static_cast<std::uint64_t>(position * static_cast<double>(points)), points - 1);
        const Chunk& chunk = chunk_at(first);
        if (chunk.points <= points / 8) first = chunk.first_point + (first - chunk.first_point) % kFarthestStart;
        read_range(first, std::min<std::uint64_t>(count, points - first), content, scratch, sink);
    }

    void keep_all() {
        if (!kept_.empty()) return;
        std::vector<std::uint8_t> records(description().points * layout().record_size);
        for (const Chunk& chunk : chunks_) {
            ChunkDecoder(file(), compression_, chunk, true)
                .read(&records[chunk.first_point * layout().record_size], chunk.points);
        }
        kept_ = std::move(records);
    }

    const Chunk& chunk_at(std::uint64_t point) const {
        const auto is_before = [](std::uint64_t wanted, const Chunk& chunk) { return wanted < chunk.first_point; };
        return *(std::upper_bound(chunks_.begin(), chunks_.end(), point, is_before) - 1);
    }

    void read_range(std::uint64_t first, std::uint64_t count, Content content, Scratch& scratch,
                    const BatchSink& sink) override {
        const std::size_t record_size = layout().record_size;
        const bool every_field = content == Content::kRecords;
        const Content delivered = content == Content::kPoints ? content : Content::kRecords;
        scratch.bytes.resize(batch_points() * record_size);
        for (const std::uint64_t end = first + count; first < end;) {
            const Chunk& chunk = chunk_at(first);
            const std::uint64_t stop = std::min(end, chunk.first_point + chunk.points);
            std::unique_ptr<ChunkDecoder> decoder = kept_.empty() ? decoder_at(chunk, first, every_field) : nullptr;
            for (std::size_t size = 0; first < stop; first += size) {
                size = std::min<std::uint64_t>(batch_points(), stop - first);
                if (decoder) decoder->read(scratch.bytes.data(), size);
                deliver(decoder ? scratch.bytes.data() : &kept_[first * record_size], size, delivered, scratch, sink);
            }
            if (decoder && stop < chunk.first_point + chunk.points) park(std::move(decoder), every_field);
        }
    }

    /// Goes on from where an earlier block of the chunk stopped, if it can. No thread waits for another, so with one
    /// huge chunk each decodes all of it.
    std::unique_ptr<ChunkDecoder> decoder_at(const Chunk& chunk, std::uint64_t point, bool every_field) {
        std::unique_ptr<ChunkDecoder> decoder;
        {
            const std::lock_guard lock(mutex_);
            auto& parked = parked_[every_field];
            const auto after = parked.upper_bound(point);
            if (after != parked.begin() && std::prev(after)->first >= chunk.first_point) {
                decoder = std::move(parked.extract(std::prev(after)).mapped());
            }
        }
        if (!decoder) decoder = std::make_unique<ChunkDecoder>(file(), compression_, chunk, every_field);
        decoder->read(nullptr, point - decoder->position());
        return decoder;
    }

    void park(std::unique_ptr<ChunkDecoder> decoder, bool every_field) {
        constexpr std::size_t kMostParked = 4;
        const std::lock_guard lock(mutex_);
        auto& parked = parked_[every_field];
        if (parked.size() == kMostParked) parked.erase(parked.begin());
        parked[decoder->position()] = std::move(decoder);
    }

    /// Extra bytes may hold a flag of their own.
    Content flagged_content() const override {
        return compression_.shape().extra == 0 ? Content::kFlaggedPoints : Content::kRecords;
    }
    void begin_pass() override { parked_ = {}; }

    Compression compression_;
    std::vector<Chunk> chunks_;
    std::vector<std::uint64_t> first_blocks_{0};  ///< of each chunk, then the total
    std::vector<std::uint8_t> kept_;
    std::mutex mutex_;
    /// By whether they decode every field, and then by position.
    std::array<std::map<std::uint64_t, std::unique_ptr<ChunkDecoder>>, 2> parked_;
};

}  // namespace

std::unique_ptr<BlockReader> open_points(const InputFile& file, const las::Header& header,
                                         ScanDescription description) {
    Compression compression = read_compression(file, header);
    std::vector<Chunk> chunks = find_chunks(file, header, compression, description.warnings);
    check_counts(file, chunks);
    laszip(file.path());
    const auto is_copc = [](const las::Record& record) { return record.user == "copc"; };
    description.format.replace(0, 3, "LAZ");
    if (std::any_of(header.records.begin(), header.records.end(), is_copc)) description.format += ", COPC";
    return std::make_unique<Reader>(file, std::move(description), std::move(compression), std::move(chunks));
}

}  // namespace gravreg::io::laz
