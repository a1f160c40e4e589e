#include "io/records/cloud_file.hpp"

#include "io/text/text.hpp"

namespace gravreg::io {
namespace {

template <std::size_t Size>
std::string numbers(const std::array<double, Size>& values) {
    std::string text;
    for (const double value : values) text += " " + format_number(value);
    return text;
}

}  // namespace

std::uint8_t* RecordBuffer::extend(std::size_t count, std::size_t record_size) {
    const std::size_t start = size_;
    size_ += count * record_size;
    if (bytes_.size() < size_) bytes_.resize(size_);
    return bytes_.data() + start;
}

RecordFile::RecordFile(const std::filesystem::path& path, CloudHeader header, HeaderText text)
    : path_(path), header_(std::move(header)), text_(text), file_(path) {
    // Without the count, blanks in a comment keep room for its digits.
    constexpr std::size_t kRoomForCounts = 60;
    const std::uint64_t points = header_.points.value_or(0);
    header_size_ = text_(header_, points, "").size() + (header_.points ? 0 : kRoomForCounts);
    file_.reserve(header_size_ + points * header_.layout.record_size);
    file_.append(padded_header(points));
}

std::string RecordFile::padded_header(std::uint64_t points) const {
    const std::size_t needed = text_(header_, points, "").size();
    return text_(header_, points, std::string(header_size_ > needed ? header_size_ - needed : 0, ' '));
}

void RecordFile::append(BlockOutput& block) {
    points_ += block.records.view().size() / header_.layout.record_size;
    file_.append(block.records.view());
    block.records.shrink_to(0);
}

std::uint64_t RecordFile::commit() {
    if (header_.points != points_) {
        const std::string text = padded_header(points_);
        if (text.size() != header_size_) throw FileError(path_, "the scan changed while it was being written");
        file_.write_at(0, text.data(), text.size());
    }
    file_.commit();
    return points_;
}

std::string viewpoint_words(const Viewpoint& viewpoint) {
    return numbers(viewpoint.position) + numbers(viewpoint.rotation);
}

std::string offset_comment(const CloudHeader& header, const std::string& keyword) {
    return header.offset ? keyword + " offset" + numbers(*header.offset) + " was subtracted from every point\n" : "";
}

}  // namespace gravreg::io
