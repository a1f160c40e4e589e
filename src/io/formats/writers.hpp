// The writers of the scan formats, and what they share.
#pragma once

#include "io/records/cloud_file.hpp"
#include "io/records/scan_facts.hpp"
#include "io/writer.hpp"

namespace gravreg::io {

enum class CloudFormat { kPcd, kCompressedPcd, kPly, kLas, kLaz, kE57 };

inline bool is_las(CloudFormat format) {
    return format == CloudFormat::kLas || format == CloudFormat::kLaz;
}

/// One scan on its way into a file. The notes of a result do not yet name the output.
struct WriteJob {
    BlockReader& reader;
    Pose pose;  ///< with WriteOptions::offset taken off
    std::filesystem::path output;
    WriteOptions options;
    int threads;
};

std::unique_ptr<CloudFile> create_pcd(const std::filesystem::path& path, CloudHeader header, bool compress);
std::unique_ptr<CloudFile> create_ply(const std::filesystem::path& path, CloudHeader header);
/// For a merged cloud.
std::unique_ptr<CloudFile> create_e57(const std::filesystem::path& path, const CloudHeader& header);
/// One of those, by `format`.
std::unique_ptr<CloudFile> create_cloud(const std::filesystem::path& path, CloudFormat format, CloudHeader header);

/// PCD and PLY. May throw Contradiction, as may write_las.
WriteResult write_cloud(const WriteJob& job, const ScanFacts& facts, CloudFormat format);

/// Records on their way into LAS or LAZ, which the output's name chooses between.
struct LasSource {
    InputFile file;  ///< if it is LAS or LAZ, its header and records are kept
    const ScanDescription& description;
    std::function<void(const TakeBatch& take, const BlockFinish& finish)> pass;  ///< as BlockReader::read_all
};

WriteResult write_las(const LasSource& source, const Pose& pose, const ScanFacts& facts,
                      const std::filesystem::path& target, const std::filesystem::path& output, int threads);

/// `fill` appends blocks of finite points, each with its `moved`, and prepares each first. `sampled` is where they lie.
WriteResult write_merged_las(const std::filesystem::path& output, const CloudHeader& header,
                             const std::array<Range, 3>& sampled, const std::function<void(CloudFile&)>& fill);

/// Refuses a compressed PCD of so many `bytes` of records.
void check_compressed_size(const std::filesystem::path& path, double bytes, OptionWording wording);
/// An output can have more fields than its source, and must still be one that we can read.
void check_field_limits(const Layout& layout, CloudFormat format, const std::filesystem::path& output);

/// The format that the name and the options ask for. Throws FileError if there is no such format.
CloudFormat choose_format(const std::filesystem::path& output, const WriteOptions& options);

Pose without_offset(Pose pose, const WriteOptions& options);

/// Says that coordinates are doubles, and which offset would let floats hold points in `moved`.
std::string note_on_doubles(const std::array<Range, 3>& moved, const WriteOptions& options);

/// Adds notes on what `reader` and the workers of a finished pass could not keep.
void note_losses(const BlockReader& reader, std::uint64_t altered_values, WriteResult& result);
/// The last of those alone.
void note_altered(std::uint64_t altered_values, WriteResult& result);

/// Puts the output's name before each note.
WriteResult with_named_notes(WriteResult result, const std::filesystem::path& output);

}  // namespace gravreg::io
