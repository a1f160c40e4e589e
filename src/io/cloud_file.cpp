#include "io/cloud_file.hpp"

#include <limits>

#include "io/lzf_encoder.hpp"
#include "io/ply_header.hpp"
#include "io/text.hpp"

namespace gravreg::io {
namespace {

constexpr std::uint64_t kMostCompressedBytes = std::numeric_limits<std::uint32_t>::max();
constexpr const char* kTooLargeToCompress = "a compressed PCD holds 4 GiB at most; write it without --compress";

template <std::size_t Size>
std::string numbers(const std::array<double, Size>& values) {
    std::string text;
    for (const double value : values) text += " " + format_number(value);
    return text;
}

std::string offset_comment(const CloudHeader& header, const std::string& keyword) {
    return header.offset ? keyword + " offset" + numbers(*header.offset) + " was subtracted from every point\n" : "";
}

std::string pcd_header(const CloudHeader& header, std::uint64_t points, const std::string& padding) {
    std::string names = "FIELDS";
    std::string sizes = "\nSIZE";
    std::string types = "\nTYPE";
    std::string counts = "\nCOUNT";
    for (const Field& field : header.layout.fields) {
        names += " " + field.name;
        sizes += " " + std::to_string(size_of(field.type));
        types += is_real(field.type) ? " F" : (static_cast<int>(field.type) % 2 == 0 ? " U" : " I");
        counts += " " + std::to_string(field.count);
    }
    const std::uint64_t rows = points > 0 && points % header.grid_rows == 0 ? header.grid_rows : 1;
    const Viewpoint viewpoint = header.viewpoint.value_or(Viewpoint());
    return "# .PCD v0.7 - Point Cloud Data file format" + padding + "\n" + offset_comment(header, "#") +
           "VERSION 0.7\n" + names + sizes + types + counts + "\nWIDTH " + std::to_string(points / rows) + "\nHEIGHT " +
           std::to_string(rows) + "\nVIEWPOINT" + numbers(viewpoint.position) + numbers(viewpoint.rotation) +
           "\nPOINTS " + std::to_string(points) +
           (header.format == CloudFormat::kCompressedPcd ? "\nDATA binary_compressed\n" : "\nDATA binary\n");
}

std::string ply_header(const CloudHeader& header, std::uint64_t points, const std::string& padding) {
    std::string text = "ply\nformat binary_little_endian 1.0\ncomment written by gravreg" + padding + "\n" +
                       offset_comment(header, "comment");
    // A comment, because a camera element upsets several readers.
    if (header.viewpoint) {
        text += "comment viewpoint" + numbers(header.viewpoint->position) + numbers(header.viewpoint->rotation) + "\n";
    }
    text += "element vertex " + std::to_string(points) + "\n";
    for (const Field& field : header.layout.fields) {
        text += std::string("property ") + ply_type_name(field.type) + " " + field.name + "\n";
    }
    return text + "end_header\n";
}

}  // namespace

std::uint8_t* RecordBuffer::extend(std::size_t count, std::size_t record_size) {
    const std::size_t start = size_;
    size_ += count * record_size;
    if (bytes_.size() < size_) bytes_.resize(size_);
    return bytes_.data() + start;
}

CloudFile::CloudFile(const std::filesystem::path& path, CloudHeader header)
    : path_(path), header_(std::move(header)), file_(path) {
    const std::uint64_t body_size = header_.points.value_or(0) * header_.layout.record_size;
    if (header_.format == CloudFormat::kCompressedPcd) {
        if (body_size > kMostCompressedBytes) throw FileError(path_, kTooLargeToCompress);
        scratch_.emplace(is_device_or_pipe(path) ? std::filesystem::temp_directory_path() / "gravreg-scratch.pcd"
                                                 : path);
        pieces_.resize(header_.layout.fields.size());
        return;
    }
    // Without the count, blanks in a comment keep room for its digits.
    constexpr std::size_t kRoomForCounts = 60;
    header_size_ = header_text(header_.points.value_or(0), 0).size() + (header_.points ? 0 : kRoomForCounts);
    file_.reserve(header_size_ + body_size);
    file_.append(header_text(header_.points.value_or(0), header_size_));
}

std::string CloudFile::header_text(std::uint64_t points, std::size_t size) const {
    const auto format = header_.format == CloudFormat::kPly ? ply_header : pcd_header;
    const std::size_t needed = format(header_, points, "").size();
    return format(header_, points, std::string(size > needed ? size - needed : 0, ' '));
}

void CloudFile::prepare(BlockOutput& block) const {
    if (!scratch_ || !block.compressed_ends.empty()) return;
    const std::size_t record_size = header_.layout.record_size;
    const std::size_t count = block.records.view().size() / record_size;
    if (count == 0) return;
    std::vector<std::uint8_t> column;
    for (const Field& field : header_.layout.fields) {
        column.resize(count * field.size());
        copy_column(block.records.data() + field.offset, record_size, column.data(), field.size(), field.size(), count);
        encode_lzf(column.data(), column.size(), block.compressed);
        block.compressed_ends.push_back(block.compressed.size());
    }
}

void CloudFile::append(BlockOutput& block) {
    points_ += block.records.view().size() / header_.layout.record_size;
    if (scratch_) {
        prepare(block);
        scratch_->append({reinterpret_cast<const char*>(block.compressed.data()), block.compressed.size()});
        for (std::size_t i = 0, start = 0; i < block.compressed_ends.size(); start = block.compressed_ends[i++]) {
            pieces_[i].push_back({scratch_size_ + start, block.compressed_ends[i] - start});
        }
        scratch_size_ += block.compressed.size();
        if (std::max(scratch_size_, points_ * header_.layout.record_size) > kMostCompressedBytes) {
            throw FileError(path_, kTooLargeToCompress);
        }
    } else {
        file_.append(block.records.view());
    }
    block.records.shrink_to(0);
    block.compressed.clear();
    block.compressed_ends.clear();
}

void CloudFile::gather_pieces() {
    std::string bytes(8, '\0');
    store(bytes.data(), static_cast<std::uint32_t>(scratch_size_));
    store(bytes.data() + 4, static_cast<std::uint32_t>(points_ * header_.layout.record_size));
    bytes.insert(0, header_text(points_, 0));
    file_.reserve(bytes.size() + scratch_size_);
    file_.append(bytes);
    for (const std::vector<Piece>& field : pieces_) {
        for (const Piece& piece : field) {
            bytes.resize(piece.size);
            if (scratch_) scratch_->read_back(piece.offset, bytes.data(), piece.size);
            file_.append(bytes);
        }
    }
}

std::uint64_t CloudFile::commit() {
    if (scratch_) {
        gather_pieces();
    } else if (header_.points != points_) {
        const std::string text = header_text(points_, header_size_);
        if (text.size() != header_size_) throw FileError(path_, "the scan changed while it was being written");
        file_.write_at(0, text.data(), text.size());
    }
    file_.commit();
    return points_;
}

}  // namespace gravreg::io
