// Writes PCD as binary or binary_compressed.
#include <limits>

#include "io/formats/pcd/lzf_encoder.hpp"
#include "io/formats/writers.hpp"

namespace gravreg::io {
namespace {

/// All but the DATA line.
std::string describe(const CloudHeader& header, std::uint64_t points, const std::string& padding) {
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
    return "# .PCD v0.7 - Point Cloud Data file format" + padding + "\n" + offset_comment(header, "#") +
           "VERSION 0.7\n" + names + sizes + types + counts + "\nWIDTH " + std::to_string(points / rows) + "\nHEIGHT " +
           std::to_string(rows) + "\nVIEWPOINT" + viewpoint_words(header.viewpoint.value_or(Viewpoint())) +
           "\nPOINTS " + std::to_string(points) + "\n";
}

std::string binary_header(const CloudHeader& header, std::uint64_t points, const std::string& padding) {
    return describe(header, points, padding) + "DATA binary\n";
}

/// A compressed PCD lists each field of all points in turn, so the pieces wait in a scratch file until the end.
class CompressedFile final : public CloudFile {
public:
    CompressedFile(const std::filesystem::path& path, CloudHeader header)
        : path_(path),
          header_(std::move(header)),
          file_(path),
          scratch_(is_device_or_pipe(path) ? std::filesystem::temp_directory_path() / "gravreg-scratch.pcd" : path),
          pieces_(header_.layout.fields.size()) {
        check_size(header_.points.value_or(0) * header_.layout.record_size);
    }

    void prepare(BlockOutput& block) const override {
        const std::size_t record_size = header_.layout.record_size;
        const std::size_t count = block.records.view().size() / record_size;
        if (count == 0 || !block.compressed_ends.empty()) return;
        std::vector<std::uint8_t> column;
        for (const Field& field : header_.layout.fields) {
            column.resize(count * field.size());
            copy_column(block.records.data() + field.offset, record_size, column.data(), field.size(), field.size(),
                        count);
            encode_lzf(column.data(), column.size(), block.compressed);
            block.compressed_ends.push_back(block.compressed.size());
        }
    }

    void append(BlockOutput& block) override {
        points_ += block.records.view().size() / header_.layout.record_size;
        prepare(block);
        scratch_.append({reinterpret_cast<const char*>(block.compressed.data()), block.compressed.size()});
        for (std::size_t i = 0, start = 0; i < block.compressed_ends.size(); start = block.compressed_ends[i++]) {
            pieces_[i].push_back({scratch_size_ + start, block.compressed_ends[i] - start});
        }
        scratch_size_ += block.compressed.size();
        check_size(std::max(scratch_size_, points_ * header_.layout.record_size));
        block.records.shrink_to(0);
        block.compressed.clear();
        block.compressed_ends.clear();
    }

    std::uint64_t commit() override {
        std::string bytes(8, '\0');
        store(bytes.data(), static_cast<std::uint32_t>(scratch_size_));
        store(bytes.data() + 4, static_cast<std::uint32_t>(points_ * header_.layout.record_size));
        bytes.insert(0, describe(header_, points_, "") + "DATA binary_compressed\n");
        file_.reserve(bytes.size() + scratch_size_);
        file_.append(bytes);
        for (const std::vector<Piece>& field : pieces_) {
            for (const Piece& piece : field) {
                bytes.resize(piece.size);
                scratch_.read_back(piece.offset, bytes.data(), piece.size);
                file_.append(bytes);
            }
        }
        file_.commit();
        return points_;
    }

private:
    struct Piece {
        std::uint64_t offset;
        std::size_t size;
    };

    void check_size(std::uint64_t bytes) const {
        check_compressed_size(path_, static_cast<double>(bytes), header_.wording);
    }

    std::filesystem::path path_;
    CloudHeader header_;
    OutputFile file_;
    OutputFile scratch_;
    std::uint64_t points_ = 0;
    std::uint64_t scratch_size_ = 0;
    std::vector<std::vector<Piece>> pieces_;  ///< by field
};

}  // namespace

void check_compressed_size(const std::filesystem::path& path, double bytes, OptionWording wording) {
    if (bytes <= std::numeric_limits<std::uint32_t>::max()) return;
    throw FileError(path, "a compressed PCD holds 4 GiB at most; write it without " + wording(Option::kCompress, ""));
}

std::unique_ptr<CloudFile> create_pcd(const std::filesystem::path& path, CloudHeader header, bool compress) {
    if (compress) return std::make_unique<CompressedFile>(path, std::move(header));
    return std::make_unique<RecordFile>(path, std::move(header), binary_header);
}

}  // namespace gravreg::io
