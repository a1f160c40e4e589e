// A PCD or PLY file in the making.
#pragma once

#include <filesystem>
#include <optional>

#include "io/block_reader.hpp"
#include "io/output_file.hpp"
#include "io/recoder.hpp"

namespace gravreg::io {

enum class CloudFormat { kPcd, kCompressedPcd, kPly };

struct CloudHeader {
    CloudFormat format = CloudFormat::kPcd;
    Layout layout;                        ///< without padding; for PLY, without arrays and 64-bit integers
    std::optional<std::uint64_t> points;  ///< if known before they are written
    std::uint64_t grid_rows = 1;
    std::optional<Viewpoint> viewpoint;
    std::optional<std::array<double, 3>> offset;  ///< that was subtracted from the points
};

/// The records that one thread has made from one block of a scan.
class RecordBuffer {
public:
    /// Room for `count` more records. It holds whatever was there before.
    std::uint8_t* extend(std::size_t count, std::size_t record_size);
    std::uint8_t* data() { return bytes_.data(); }
    std::string_view view() const { return {reinterpret_cast<const char*>(bytes_.data()), size_}; }
    void shrink_to(std::size_t bytes) { size_ = bytes; }

private:
    std::vector<std::uint8_t> bytes_;
    std::size_t size_ = 0;
};

/// One thread's share of writing. Aligned so that no two threads write to one cache line.
struct alignas(64) BlockOutput {
    RecordBuffer records;
    std::vector<double> moved;
    Recoder::State state;
    std::vector<std::uint8_t> compressed;
    std::vector<std::size_t> compressed_ends;  ///< of each field
};

class CloudFile {
public:
    CloudFile(const std::filesystem::path& path, CloudHeader header);

    /// The part of `append` that threads can do at the same time. Optional.
    void prepare(BlockOutput& block) const;
    /// Takes the block's records, and leaves it empty.
    void append(BlockOutput& block);
    /// Returns the number of points.
    std::uint64_t commit();

private:
    struct Piece {
        std::uint64_t offset;
        std::size_t size;
    };

    std::string header_text(std::uint64_t points, std::size_t size) const;
    void gather_pieces();

    std::filesystem::path path_;
    CloudHeader header_;
    OutputFile file_;
    std::size_t header_size_ = 0;
    std::uint64_t points_ = 0;
    // A compressed PCD lists each field of all points in turn, so the pieces wait in a scratch file until the end.
    std::optional<OutputFile> scratch_;
    std::uint64_t scratch_size_ = 0;
    std::vector<std::vector<Piece>> pieces_;  ///< by field
};

}  // namespace gravreg::io
