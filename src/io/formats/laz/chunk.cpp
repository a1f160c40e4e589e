#include "io/formats/laz/chunk.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "io/formats/las/las.hpp"

namespace gravreg::io::laz {
namespace {

enum RecordOffset : std::size_t { kCompressor = 0, kCoder = 2, kChunkPoints = 12, kItemCount = 32, kItems = 34 };
enum Compressor : std::uint16_t { kOneStream = 1, kChunked = 2, kLayered = 3 };
enum Item : std::uint16_t {
    kBytes = 0,
    kPoint = 6,
    kTime = 7,
    kColour = 8,
    kWave = 9,
    kNewPoint = 10,
    kNewColour = 11,
    kNewColourAndInfrared = 12,
    kNewWave = 13,
    kNewBytes = 14,
};

constexpr std::size_t kItemSize = 6;  // its type, size and version
constexpr std::size_t kWaveSize = 29;
constexpr std::uint32_t kChunksVary = 0xFFFFFFFF;
constexpr std::uint32_t kLongestChunk = kChunksVary - 1;
constexpr std::uint32_t kHeightAndFlags = 0x5;  // layers; x and y always come

/// The type and size of each item, in order.
std::vector<std::pair<Item, std::size_t>> items_of(const PointShape& shape) {
    const bool old = shape.format < 6;
    std::vector<std::pair<Item, std::size_t>> items{{old ? kPoint : kNewPoint, old ? 20 : 30}};
    if (old && shape.time != 0) items.emplace_back(kTime, 8);
    if (shape.channels == 3) items.emplace_back(old ? kColour : kNewColour, 6);
    if (shape.channels == 4) items.emplace_back(kNewColourAndInfrared, 8);
    if (shape.wave != 0) items.emplace_back(old ? kWave : kNewWave, kWaveSize);
    if (shape.extra != 0) items.emplace_back(old ? kBytes : kNewBytes, shape.size - shape.extra);
    return items;
}

void to_record(const LaszipPoint& point, const PointShape& shape, std::uint8_t* record) {
    std::memcpy(record, point.legacy.data(), point.legacy.size());
    if (shape.format >= 6) {
        record[14] = point.returns;
        record[15] = point.type_channel_flags >> 4 | (point.type_channel_flags & 0x0C) << 2 | (point.legacy[14] & 0xC0);
        record[16] = point.classification;
        store(record + 18, point.scan_angle);
        std::memcpy(record + 20, &point.legacy[18], 2);
    }
    if (shape.time != 0) std::memcpy(record + shape.time, &point.gps_time, 8);
    if (shape.channels > 0) std::memcpy(record + shape.colour, point.colour.data(), 6);
    if (shape.channels == 4) store(record + shape.colour + 6, point.colour[3]);
    if (shape.wave != 0) std::memcpy(record + shape.wave, point.wave_packet.data(), kWaveSize);
    if (shape.extra != 0) std::memcpy(record + shape.extra, point.extra, shape.size - shape.extra);
}

void to_point(const std::uint8_t* record, const PointShape& shape, LaszipPoint& point) {
    std::memcpy(point.legacy.data(), record, point.legacy.size());
    if (shape.format >= 6) {
        // LASzip takes the two flags of the mirror, and three of the four others, from their old places.
        point.legacy[14] = record[15] & 0xC0;
        point.legacy[15] = (record[15] & 0x07) << 5;
        point.legacy[16] = 0;
        std::memcpy(&point.legacy[18], record + 20, 2);
        point.scan_angle = load<std::int16_t>(record + 18);
        point.type_channel_flags = 1 | (record[15] & 0x30) >> 2 | (record[15] & 0x0F) << 4;
        point.classification = record[16];
        point.returns = record[14];
    }
    if (shape.time != 0) std::memcpy(&point.gps_time, record + shape.time, 8);
    if (shape.channels > 0) std::memcpy(point.colour.data(), record + shape.colour, 2 * shape.channels);
    if (shape.wave != 0) std::memcpy(point.wave_packet.data(), record + shape.wave, kWaveSize);
    if (shape.extra != 0) std::memcpy(point.extra, record + shape.extra, shape.size - shape.extra);
}

void check_writing(int status, const std::filesystem::path& output) {
    if (status != 0) throw FileError(output, "LASzip cannot compress these points");
}

void set_up_writer(const Handle& handle, const std::filesystem::path& output, const PointShape& shape,
                   std::uint32_t chunk_points) {
    check_writing(handle->set_point_type_and_size(handle.get(), shape.format, shape.size), output);
    check_writing(handle->request_native_extension(handle.get(), 1), output);
    check_writing(handle->set_chunk_size(handle.get(), chunk_points), output);
}

}  // namespace

PointShape::PointShape(int point_format, std::size_t point_size) : format(point_format), size(point_size) {
    const Layout standard = las::standard_layout(format);
    const auto offset_of = [&](const char* name) {
        return standard.find(name) != nullptr ? standard.find(name)->offset : 0;
    };
    time = offset_of("gps_time");
    colour = offset_of("red");
    channels = colour == 0 ? 0 : (offset_of("nir") == 0 ? 3 : 4);
    wave = offset_of("wave_descriptor");
    extra = size > standard.record_size ? standard.record_size : 0;
}

Compression::Compression(const InputFile& file, std::string record, const PointShape& shape)
    : record_(std::move(record)), shape_(shape) {
    const auto items = items_of(shape);
    const auto word = [&](std::size_t offset) { return load<std::uint16_t>(&record_[offset]); };
    bool fits = record_.size() >= kItems + kItemSize * items.size() && word(kItemCount) == items.size();
    for (std::size_t i = 0; i < items.size() && fits; ++i) {
        fits = word(kItems + kItemSize * i) == items[i].first && word(kItems + kItemSize * i + 2) == items[i].second;
    }
    if (!fits) file.fail("its LASzip record does not fit point format " + std::to_string(shape.format));
    const std::uint16_t compressor = word(kCompressor);
    const bool known = shape.format >= 6 ? compressor == kLayered : compressor == kOneStream || compressor == kChunked;
    if (!known || word(kCoder) != 0) file.fail("is compressed in a way that LASzip does not know");
    record_.resize(kItems + kItemSize * items.size());
}

bool Compression::has_chunks() const {
    return load<std::uint16_t>(&record_[kCompressor]) != kOneStream;
}

std::uint32_t Compression::chunk_points() const {
    const auto points = load<std::uint32_t>(&record_[kChunkPoints]);
    return points == kChunksVary ? 0 : points;
}

std::size_t Compression::layers() const {
    constexpr std::size_t kLayersOfAPoint = 9;
    if (shape_.format < 6) return 0;
    return kLayersOfAPoint + (shape_.channels > 0 ? shape_.channels - 2 : 0) + (shape_.wave != 0 ? 1 : 0) +
           (shape_.extra != 0 ? shape_.size - shape_.extra : 0);
}

std::string Compression::header(bool one_chunk) const {
    const std::size_t size = las::header_size(4);
    std::string bytes = std::string(size + las::kRecordHeaderSize, '\0') + record_;
    std::string_view("LASF").copy(bytes.data(), 4);
    bytes[las::kVersionMajor] = 1;
    bytes[las::kVersionMinor] = 4;
    store<std::uint16_t>(&bytes[las::kHeaderSize], size);
    store<std::uint32_t>(&bytes[las::kPointOffset], bytes.size());
    store<std::uint32_t>(&bytes[las::kRecordCount], 1);
    bytes[las::kPointFormat] = static_cast<char>(shape_.format | kCompressedFlag);
    store<std::uint16_t>(&bytes[las::kPointSize], shape_.size);
    kRecordUser.copy(&bytes[size + 2], kRecordUser.size());
    store(&bytes[size + 18], kRecordId);
    store<std::uint16_t>(&bytes[size + 20], record_.size());
    if (one_chunk) store(&bytes[size + las::kRecordHeaderSize + kChunkPoints], kLongestChunk);
    if (has_chunks()) {  // the table's offset, which points to itself until there is a table
        const std::uint64_t offset = bytes.size();
        bytes.append(reinterpret_cast<const char*>(&offset), sizeof offset);
    }
    return bytes;
}

ChunkDecoder::Source::Source(InputFile file, std::string header, const Chunk& chunk)
    : file_(std::move(file)),
      buffer_(std::move(header)),
      next_(chunk.offset),
      end_(chunk.offset + chunk.bytes),
      given_(buffer_.size()) {
    setg(buffer_.data(), buffer_.data(), buffer_.data() + buffer_.size());
}

ChunkDecoder::Source::int_type ChunkDecoder::Source::underflow() {
    constexpr std::uint64_t kBufferBytes = 65536;
    const std::size_t size = std::min(kBufferBytes, end_ - next_);
    if (size == 0) return traits_type::eof();
    buffer_.resize(size);
    setg(buffer_.data(), buffer_.data(), buffer_.data());
    try {
        file_.read(next_, buffer_.data(), size);
    } catch (const FileError&) {
        return traits_type::eof();  // LASzip looks for no other failure of a stream
    }
    setg(buffer_.data(), buffer_.data(), buffer_.data() + size);
    next_ += size;
    given_ += size;
    return traits_type::to_int_type(buffer_[0]);
}

ChunkDecoder::Source::pos_type ChunkDecoder::Source::seekoff(off_type offset, std::ios_base::seekdir from,
                                                             std::ios_base::openmode mode) {
    const auto here = static_cast<off_type>(given_) - (egptr() - gptr());
    if (from == std::ios_base::end) return {-1};
    return from == std::ios_base::cur && offset == 0
               ? pos_type(here)
               : seekpos(from == std::ios_base::cur ? here + offset : offset, mode);
}

/// Only forwards, which is how LASzip skips a layer.
ChunkDecoder::Source::pos_type ChunkDecoder::Source::seekpos(pos_type position, std::ios_base::openmode /*mode*/) {
    const off_type buffered = egptr() - gptr();
    const off_type distance = position - (static_cast<off_type>(given_) - buffered);
    if (distance < 0 || static_cast<std::uint64_t>(distance) > bytes_left()) return {-1};
    gbump(static_cast<int>(std::min(distance, buffered)));
    next_ += distance - std::min(distance, buffered);
    given_ += distance - std::min(distance, buffered);
    return position;
}

ChunkDecoder::ChunkDecoder(const InputFile& file, const Compression& compression, const Chunk& chunk, bool every_field)
    : file_(file),
      shape_(compression.shape()),
      chunk_(chunk),
      source_(file, compression.header(!chunk.is_whole_file), chunk),
      stream_(&source_),
      handle_(laszip(file.path())) {
    check_start(compression);
    int compressed = 0;
    if (!every_field) handle_->decompress_selective(handle_.get(), kHeightAndFlags);
    if (handle_->open_reader_stream(handle_.get(), stream_, &compressed) != 0) {
        file.fail("is compressed in a way that this LASzip does not know");
    }
}

/// LASzip allocates whatever a layer's size says, and reads past its tables if a coded stream starts with all ones.
void ChunkDecoder::check_start(const Compression& compression) const {
    const auto word_at = [&](std::uint64_t offset) {
        std::uint32_t word = 0;
        if (offset > chunk_.bytes || chunk_.bytes - offset < sizeof word) fail();
        file_.read(chunk_.offset + offset, &word, sizeof word);
        return word;
    };
    constexpr std::uint32_t kAllOnes = 0xFFFFFFFF;
    const std::uint32_t first = word_at(shape_.size);
    if (compression.layers() == 0 ? first == kAllOnes : first != chunk_.points && !chunk_.is_whole_file) fail();
    if (compression.layers() == 0) return;
    const std::uint64_t sizes = shape_.size + sizeof first;
    std::uint64_t layer = sizes + sizeof first * compression.layers();
    for (std::size_t i = 0; i < compression.layers(); ++i) {
        const std::uint32_t size = word_at(sizes + sizeof size * i);
        if (size >= sizeof size && word_at(layer) == kAllOnes) fail();
        layer += size;
    }
    if (layer > chunk_.bytes || (layer < chunk_.bytes && !chunk_.is_whole_file)) fail();
}

void ChunkDecoder::fail() const {
    file_.fail("its compressed points " + std::to_string(chunk_.first_point + 1) + " to " +
               std::to_string(chunk_.first_point + chunk_.points) + ", from byte " + std::to_string(chunk_.offset) +
               ", are damaged or cut short, or are not as many as its header says");
}

void ChunkDecoder::read(std::uint8_t* records, std::uint64_t count) {
    for (std::uint64_t i = 0; i < count; ++i) {
        if (handle_->read_point(handle_.get()) != 0) fail();
        if (records != nullptr) to_record(handle_.point(), shape_, records + i * shape_.size);
    }
    done_ += count;
    // LAZ has no checksums, but a decoder that has gone astray seldom ends on the chunk's last byte.
    if (done_ == chunk_.points && !chunk_.is_whole_file && source_.bytes_left() != 0) fail();
}

std::string compression_record(const std::filesystem::path& output, const PointShape& shape,
                               std::uint32_t chunk_points) {
    const Handle handle(laszip(output));
    set_up_writer(handle, output, shape, chunk_points);
    std::uint8_t* record = nullptr;  // the handle owns it
    std::uint32_t size = 0;
    check_writing(handle->create_laszip_vlr(handle.get(), &record, &size), output);
    return {record + las::kRecordHeaderSize, record + size};
}

std::string encode_chunk(const std::filesystem::path& output, const PointShape& shape, std::string_view records) {
    std::ostringstream stream;
    const Handle handle(laszip(output));
    set_up_writer(handle, output, shape, kLongestChunk);
    check_writing(handle->open_writer_stream(handle.get(), stream, 1, 1), output);
    for (std::size_t at = 0; at < records.size(); at += shape.size) {
        to_point(reinterpret_cast<const std::uint8_t*>(&records[at]), shape, handle.point());
        check_writing(handle->write_point(handle.get()), output);
    }
    check_writing(handle->close_writer(handle.get()) != 0 || !stream, output);
    // The stream has the offset of a table, the chunk, and that table.
    const std::string bytes = stream.str();
    return bytes.substr(sizeof(std::uint64_t), load<std::uint64_t>(bytes.data()) - sizeof(std::uint64_t));
}

}  // namespace gravreg::io::laz
