// Streams scans through their poses into PCD, PLY or LAS.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/file_error.hpp"
#include "io/pose_file.hpp"
#include "io/read_options.hpp"

namespace gravreg::io {

struct WriteOptions {
    bool compress = false;                        ///< --compress: PCD as binary_compressed
    std::optional<std::array<double, 3>> offset;  ///< --offset: subtracted from the moved points of a PCD or PLY
};

struct Bounds {
    std::array<double, 3> min{};
    std::array<double, 3> max{};
};

/// A scan on disk, and where it goes.
struct PlacedScan {
    std::filesystem::path path;
    Pose pose = kIdentityPose;
    /// Where its points lie, as stored. Only a hint, which saves writing twice when a far stray needs doubles.
    std::optional<Bounds> bounds = std::nullopt;
};

struct WriteResult {
    std::uint64_t points = 0;
    std::vector<std::string> notes;  ///< for the user, each naming the output
};

/// For use before the work starts: check_output, and that the extension and `options` name a format that can be
/// written. Throws FileError.
void check_scan_output(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs,
                       const WriteOptions& options = {});

/// Writes every point of `source`, moved by its pose, in order and with all of its fields. The extension picks the
/// format: .ply, .las, or else PCD. LAS takes its coordinate system from `target`, which may be empty.
WriteResult write_moved_scan(const PlacedScan& source, const std::filesystem::path& target,
                             const std::filesystem::path& output, const ReadOptions& read_options = {},
                             const WriteOptions& write_options = {}, int threads = 1);

/// Chooses the points to write. `xyz` holds `count` packed triples of scan number `scan`, already moved and all finite.
/// `keep` arrives filled with 1. Calls never overlap, and come in the order of the scans and of their points.
using KeepFilter = std::function<void(std::size_t scan, const double* xyz, std::size_t count, std::uint8_t* keep)>;

/// Writes one PCD of all `scans`, each moved by its pose, without their no-returns and non-finite points. Its fields
/// are x y z, intensity and rgb if any scan has them, and `scan`: the index into `scans`. `keep` may be empty.
WriteResult write_merged_scans(const std::vector<PlacedScan>& scans, const std::filesystem::path& output,
                               const KeepFilter& keep = {}, const ReadOptions& read_options = {},
                               const WriteOptions& write_options = {}, int threads = 1);

}  // namespace gravreg::io
