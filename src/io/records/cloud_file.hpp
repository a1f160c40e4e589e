// A file of records in the making, which threads fill block by block.
#pragma once

#include <filesystem>
#include <optional>

#include "io/file/output_file.hpp"
#include "io/records/block_reader.hpp"
#include "io/records/recoder.hpp"

namespace gravreg::io {

struct CloudHeader {
    Layout layout;                        ///< without padding, and in the format's RecordStyle
    std::optional<std::uint64_t> points;  ///< if known before they are written
    std::uint64_t grid_rows = 1;
    std::optional<Viewpoint> viewpoint;
    std::optional<std::array<double, 3>> offset;  ///< that was subtracted from the points
    OptionWording wording = plain_wording;
    std::filesystem::path system_from = {};  ///< a file whose coordinate system the points are in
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
    virtual ~CloudFile() = default;
    /// The part of `append` that threads can do at the same time. Optional.
    virtual void prepare(BlockOutput& /*block*/) const {}
    /// Takes the block's records, and leaves it empty.
    virtual void append(BlockOutput& block) = 0;
    /// Returns the number of points.
    virtual std::uint64_t commit() = 0;
};

/// A header of text, and then the records as they are.
class RecordFile final : public CloudFile {
public:
    /// `padding` is blanks, for the end of a comment.
    using HeaderText = std::string (*)(const CloudHeader& header, std::uint64_t points, const std::string& padding);

    RecordFile(const std::filesystem::path& path, CloudHeader header, HeaderText text);
    void append(BlockOutput& block) override;
    std::uint64_t commit() override;

private:
    std::string padded_header(std::uint64_t points) const;

    std::filesystem::path path_;
    CloudHeader header_;
    HeaderText text_;
    OutputFile file_;
    std::size_t header_size_ = 0;
    std::uint64_t points_ = 0;
};

/// " x y z w x y z", for a header of text.
std::string viewpoint_words(const Viewpoint& viewpoint);

/// A line that starts with `keyword` and records the header's offset; empty without one.
std::string offset_comment(const CloudHeader& header, const std::string& keyword);

}  // namespace gravreg::io
