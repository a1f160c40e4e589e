// PCD's binary_compressed: one LZF stream of all values of the first field, then all of the second, and so on.
#include <algorithm>

#include "io/formats/pcd/lzf_stream.hpp"
#include "io/formats/readers.hpp"
#include "io/records/binary_reader.hpp"

namespace gravreg::io {
namespace {

constexpr const char* kDamaged = "its compressed data is damaged";

/// Decodes the stream once to leave a bookmark in every field at the start of every block. After that, blocks can be
/// read in any order, and the scan is never in memory.
class CompressedPcdReader : public BinaryReader {
public:
    CompressedPcdReader(const InputFile& input, ScanDescription scan, std::uint64_t begin, std::uint64_t end)
        : BinaryReader(input, std::move(scan), 0) {
        constexpr std::uint64_t kMostBookmarks = 2048;  // 17 MB
        const std::uint64_t points = description().points;
        const std::uint64_t most_blocks = kMostBookmarks / layout().fields.size();
        const std::uint64_t stride = std::max(block_points(), (points + most_blocks - 1) / most_blocks);
        bookmarks_.resize((points + stride - 1) / stride);
        // Samples start at bookmarks, so those must not be evenly spaced either.
        for (std::uint64_t block = 0; block < bookmarks_.size(); ++block) {
            starts_.push_back(block * stride - (block == 0 ? 0 : static_cast<std::uint64_t>(jitter(block) * stride)));
        }
        starts_.push_back(points);

        LzfStream stream(begin, end);
        std::vector<std::uint8_t> compressed;
        std::uint64_t position = 0;
        const auto skip_to = [&](std::uint64_t target) {
            while (position < target) {
                const std::size_t size = std::min<std::uint64_t>(target - position, 65536);
                if (stream.read(input, size, compressed) == nullptr) input.fail(kDamaged);
                position += size;
            }
        };
        for (const Field& field : layout().fields) {
            for (std::size_t block = 0; block < bookmarks_.size(); ++block) {
                skip_to(field.offset * points + starts_[block] * field.size());
                bookmarks_[block].push_back(stream.bookmark());
            }
        }
        skip_to(points * layout().record_size);
        if (!stream.at_end()) input.fail(kDamaged);
    }

private:
    std::uint64_t block_count() const override { return bookmarks_.size(); }
    std::uint64_t run_starts() const override { return bookmarks_.size() < 64 ? 64 : bookmarks_.size(); }

    void read_block(std::uint64_t block, Content content, Scratch& scratch, const BatchSink& sink) override {
        read_range(starts_[block], starts_[block + 1] - starts_[block], content, scratch, sink);
    }

    void read_range(std::uint64_t first, std::uint64_t count, Content content, Scratch& scratch,
                    const BatchSink& sink) override {
        const std::size_t block = std::upper_bound(starts_.begin(), starts_.end(), first) - starts_.begin() - 1;
        std::vector<LzfStream> streams = bookmarks_[block];
        std::vector<std::uint8_t> compressed;
        const std::size_t record_size = layout().record_size;
        scratch.bytes.resize(batch_points() * record_size);
        for (std::uint64_t point = starts_[block]; point < first + count;) {
            const bool skipping = point < first;
            const std::size_t size =
                std::min<std::uint64_t>(batch_points(), (skipping ? first : first + count) - point);
            for (std::size_t i = 0; i < streams.size(); ++i) {
                const Field& field = layout().fields[i];
                if (content == Content::kPoints && !field.is_axis()) continue;
                const std::uint8_t* values = streams[i].read(file(), size * field.size(), compressed);
                if (values == nullptr) file().fail(kDamaged);
                if (!skipping)
                    copy_column(values, field.size(), &scratch.bytes[field.offset], record_size, field.size(), size);
            }
            if (!skipping) deliver(scratch.bytes.data(), size, content, scratch, sink);
            point += size;
        }
    }

    void read_run(double position, std::size_t count, Content content, Scratch& scratch,
                  const BatchSink& sink) override {
        // A run that starts at a bookmark costs nothing to reach, and a large file has enough of those.
        if (run_starts() > bookmarks_.size()) return BinaryReader::read_run(position, count, content, scratch, sink);
        const auto block = static_cast<std::uint64_t>(position * static_cast<double>(bookmarks_.size()) + 1e-9);
        const std::uint64_t first = starts_[std::min<std::uint64_t>(block, bookmarks_.size() - 1)];
        read_range(first, std::min<std::uint64_t>(count, description().points - first), content, scratch, sink);
    }

    std::vector<std::uint64_t> starts_;              ///< the first point of each block, then the count
    std::vector<std::vector<LzfStream>> bookmarks_;  ///< by block, then by field
};

}  // namespace

std::unique_ptr<BlockReader> open_compressed_pcd(const InputFile& file, ScanDescription description,
                                                 std::uint64_t offset) {
    description.format = "PCD, binary_compressed";
    const std::uint64_t points = description.points;
    const std::string sizes = file.read_up_to(offset, 8);
    if (sizes.size() < 8 && points > 0) file.fail(cut_short(points, 0));
    const std::uint64_t compressed = sizes.size() < 8 ? 0 : load<std::uint32_t>(sizes.data());
    const std::uint64_t decoded = sizes.size() < 8 ? 0 : load<std::uint32_t>(sizes.data() + 4);
    const std::uint64_t begin = offset + sizes.size();
    if (compressed > file.size() - begin) {
        file.fail(
            cut_short(compressed, file.size() - begin, "compressed bytes for " + std::to_string(points) + " points"));
    }

    // PCL leaves padding out of the stream, and other writers do not.
    Layout& layout = description.layout;
    if (decoded % layout.record_size != 0 || decoded / layout.record_size != points) {
        layout.record_size = 0;
        for (Field& field : layout.fields) {
            field.offset = layout.record_size;
            layout.record_size += field.size();
        }
    }
    if (decoded % layout.record_size != 0 || decoded / layout.record_size != points) {
        file.fail("its header says " + std::to_string(points) + " points, but its compressed data holds " +
                  std::to_string(decoded / layout.record_size) + " (" + std::to_string(decoded) + " bytes)");
    }
    return std::make_unique<CompressedPcdReader>(file, std::move(description), begin,
                                                 points == 0 ? begin : begin + compressed);
}

}  // namespace gravreg::io
