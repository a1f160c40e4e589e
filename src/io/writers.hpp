// The writers of the scan formats, and what they share.
#pragma once

#include "io/cloud_file.hpp"
#include "io/scan_facts.hpp"
#include "io/writer.hpp"

namespace gravreg::io {

/// One scan on its way into a file. The notes of a result do not yet name the output.
struct WriteJob {
    BlockReader& reader;
    Pose pose;  ///< with WriteOptions::offset taken off
    std::filesystem::path output;
    WriteOptions options;
    int threads;
};

/// PCD and PLY. May throw Contradiction, as may write_las.
WriteResult write_cloud(const WriteJob& job, const ScanFacts& facts, CloudFormat format);
WriteResult write_las(const WriteJob& job, const ScanFacts& facts, const std::filesystem::path& target);

/// The format that the name and the options ask for, or none for LAS. Throws FileError if there is no such format.
std::optional<CloudFormat> choose_format(const std::filesystem::path& output, const WriteOptions& options);

Pose without_offset(Pose pose, const WriteOptions& options);

/// Says that coordinates are doubles, and which offset would let floats hold points in `moved`.
std::string note_on_doubles(const std::array<Range, 3>& moved, const WriteOptions& options);

/// Adds notes on what `reader` and the workers of a finished pass could not keep.
void note_losses(const BlockReader& reader, std::uint64_t altered_values, WriteResult& result);

/// Puts the output's name before each note.
WriteResult with_named_notes(WriteResult result, const std::filesystem::path& output);

}  // namespace gravreg::io
