// One chunk of a LAZ file, to and from the records that LAS has. LASzip sees each chunk as a small file of its own,
// so that threads share nothing, and each is checked before it gets there.
#pragma once

#include <istream>
#include <string>
#include <string_view>
#include <vector>

#include "io/file/input_file.hpp"
#include "io/formats/laz/laszip.hpp"

namespace gravreg::io::laz {

/// The variable-length record that says how the points are compressed.
inline constexpr std::string_view kRecordUser = "laszip encoded";
inline constexpr std::uint16_t kRecordId = 22204;
/// Of the point format in the header.
inline constexpr int kCompressedFlag = 128;

/// Where a LAS record has each part that LASzip compresses on its own. 0 for a part that it lacks.
struct PointShape {
    PointShape(int point_format, std::size_t point_size);

    int format;
    std::size_t size;
    std::size_t time = 0;
    std::size_t colour = 0;
    std::size_t channels = 0;
    std::size_t wave = 0;
    std::size_t extra = 0;
};

class Compression {
public:
    /// Refuses a `record`, without its header, that does not fit the points.
    Compression(const InputFile& file, std::string record, const PointShape& shape);

    const PointShape& shape() const { return shape_; }
    /// The oldest files are one stream, without a table.
    bool has_chunks() const;
    /// 0 if they vary.
    std::uint32_t chunk_points() const;
    /// The header of a file whose points would come next, with no table.
    std::string header(bool one_chunk) const;
    /// How many parts follow a chunk's first point, each with its own size; 0 before point format 6.
    std::size_t layers() const;

private:
    std::string record_;
    PointShape shape_;
};

struct Chunk {
    std::uint64_t offset = 0;
    std::uint64_t bytes = 0;
    std::uint64_t first_point = 0;
    std::uint64_t points = 0;
    bool is_whole_file = false;  ///< for want of a table; the bytes may then go on past the points
};

class ChunkDecoder {
public:
    /// Without `every_field`, only the coordinates and the flags are sure to be filled, which can take half the time.
    ChunkDecoder(const InputFile& file, const Compression& compression, const Chunk& chunk, bool every_field);

    /// Of the next point, within the file.
    std::uint64_t position() const { return chunk_.first_point + done_; }
    /// `records` may be null, to skip points.
    void read(std::uint8_t* records, std::uint64_t count);

private:
    class Source final : public std::streambuf {
    public:
        Source(InputFile file, std::string header, const Chunk& chunk);
        std::uint64_t bytes_left() const { return end_ - next_ + (egptr() - gptr()); }

    private:
        int_type underflow() override;
        pos_type seekoff(off_type offset, std::ios_base::seekdir from, std::ios_base::openmode mode) override;
        pos_type seekpos(pos_type position, std::ios_base::openmode mode) override;

        InputFile file_;
        std::string buffer_;
        std::uint64_t next_;
        std::uint64_t end_;
        std::uint64_t given_;  ///< up to the end of the buffer
    };

    void check_start(const Compression& compression) const;
    [[noreturn]] void fail() const;

    InputFile file_;
    PointShape shape_;
    Chunk chunk_;
    std::uint64_t done_ = 0;
    Source source_;
    std::istream stream_;
    Handle handle_;
};

/// The content of the record for chunks of `chunk_points`. `output` is for messages.
std::string compression_record(const std::filesystem::path& output, const PointShape& shape,
                               std::uint32_t chunk_points);

std::string encode_chunk(const std::filesystem::path& output, const PointShape& shape, std::string_view records);

}  // namespace gravreg::io::laz
