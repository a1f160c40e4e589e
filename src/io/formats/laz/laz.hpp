// LAZ: the records of a LAS file, compressed. The header and the variable-length records are LAS's.
#pragma once

#include <deque>
#include <map>
#include <mutex>

#include "io/file/output_file.hpp"
#include "io/formats/las/las.hpp"
#include "io/formats/laz/chunk.hpp"
#include "io/formats/laz/chunk_table.hpp"
#include "io/records/block_reader.hpp"

namespace gravreg::io::laz {

/// `description` is what the file would have as LAS.
std::unique_ptr<BlockReader> open_points(const InputFile& file, const las::Header& header, ScanDescription description);

/// Compresses a stream of records into a file, on whichever threads offer to.
class PointCompressor {
public:
    /// The points start at `offset`, which is the file's present end.
    PointCompressor(const std::filesystem::path& path, OutputFile& file, std::uint64_t offset, const PointShape& shape);

    /// The content of the record that must come before such points.
    static std::string record(const std::filesystem::path& path, const PointShape& shape);

    /// Calls come in the order of the records, and never overlap.
    void append(std::string_view records);
    /// Compresses the chunks that are ready. Any number of threads may call it, and some thread should between appends.
    void work();
    /// Returns the offset at which the file now ends.
    std::uint64_t finish();

private:
    void write_finished();

    std::filesystem::path path_;
    OutputFile& file_;
    PointShape shape_;
    std::uint64_t start_;
    std::uint64_t end_;
    std::string filling_;
    std::vector<ChunkSize> written_;

    std::mutex mutex_;
    std::deque<std::string> ready_;
    std::size_t started_ = 0;
    std::map<std::size_t, std::string> finished_;  ///< by number
};

}  // namespace gravreg::io::laz
