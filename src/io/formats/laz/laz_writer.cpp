// Writes the points of a LAZ file.
#include <algorithm>

#include "io/file/limits.hpp"
#include "io/formats/laz/laz.hpp"

namespace gravreg::io::laz {
namespace {

/// LASzip's usual number, unless the records are so large that a few chunks would fill the memory.
std::uint32_t chunk_points(const PointShape& shape) {
    return std::min<std::size_t>(50000, 16 * kMiB / shape.size);
}

}  // namespace

PointCompressor::PointCompressor(const std::filesystem::path& path, OutputFile& file, std::uint64_t offset,
                                 const PointShape& shape)
    : path_(path), file_(file), shape_(shape), start_(offset), end_(offset + sizeof offset) {
    file_.append(std::string(sizeof offset, '\0'));  // for the offset of the table
}

std::string PointCompressor::record(const std::filesystem::path& path, const PointShape& shape) {
    return compression_record(path, shape, chunk_points(shape));
}

void PointCompressor::append(std::string_view records) {
    const std::size_t full = chunk_points(shape_) * shape_.size;
    while (!records.empty()) {
        const std::string_view part = records.substr(0, full - filling_.size());
        records.remove_prefix(part.size());
        filling_.reserve(full);
        if (filling_.append(part).size() < full) break;
        const std::lock_guard lock(mutex_);
        ready_.emplace_back().swap(filling_);
    }
    write_finished();
}

void PointCompressor::work() {
    for (std::unique_lock lock(mutex_); !ready_.empty();) {
        const std::string records = std::move(ready_.front());
        ready_.pop_front();
        const std::size_t number = started_++;
        lock.unlock();
        std::string chunk = encode_chunk(path_, shape_, records);
        lock.lock();
        finished_[number] = std::move(chunk);
    }
}

void PointCompressor::write_finished() {
    const std::lock_guard lock(mutex_);
    while (const auto next = finished_.extract(written_.size())) {
        file_.append(next.mapped());
        end_ += next.mapped().size();
        written_.push_back({0, static_cast<std::uint32_t>(next.mapped().size())});
    }
}

std::uint64_t PointCompressor::finish() {
    if (!filling_.empty()) ready_.emplace_back().swap(filling_);
    work();
    write_finished();
    std::string table(kTableHeaderSize, '\0');
    store(&table[4], static_cast<std::uint32_t>(written_.size()));
    table += encode_table(written_, false);
    file_.append(table);
    file_.write_at(start_, &end_, sizeof end_);
    return end_ + table.size();
}

}  // namespace gravreg::io::laz
