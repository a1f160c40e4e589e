// Streams scans through their poses into PCD, PLY, LAS, LAZ or E57.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "io/file/file_error.hpp"
#include "io/file/read_options.hpp"
#include "io/reader.hpp"
#include "io/text/pose_file.hpp"

namespace gravreg::io {

struct WriteOptions {
    bool compress = false;                        ///< PCD as binary_compressed
    std::optional<std::array<double, 3>> offset;  ///< subtracted from the moved points of a PCD or PLY
    OptionWording wording = plain_wording;        ///< for messages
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
    ScanChoice choice = {};
    std::string name = {};  ///< for an E57, if the scan has none of its own
};

struct WriteResult {
    std::uint64_t points = 0;
    std::vector<std::string> notes;  ///< for the user, each naming the output
};

inline constexpr std::array<const char*, 5> kCloudExtensions{".pcd", ".ply", ".las", ".laz", ".e57"};

/// Throws FileError unless the extension and `options` name a format that can be written here. It touches no file.
void check_scan_format(const std::filesystem::path& output, const WriteOptions& options = {});

/// For use before the work starts: check_output and check_scan_format.
void check_scan_output(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs,
                       const WriteOptions& options = {});

/// Also for use before the work: that `output` can hold the points and fields of `source` once that lies on `target`.
void check_moved_scan(const PlacedScan& source, const PlacedScan& target, const std::filesystem::path& output,
                      const ReadOptions& read_options = {}, const WriteOptions& write_options = {});

/// The same for all the points of `scans` in one cloud.
void check_merged_scans(const std::vector<PlacedScan>& scans, const std::filesystem::path& output,
                        const ReadOptions& read_options = {}, const WriteOptions& write_options = {});

/// Writes every point of `source`, moved by its pose, in order and with all of its fields. The extension picks the
/// format: .ply, .las, .laz, .e57, or else PCD. LAS, LAZ and E57 take the coordinate system of `target`, which may be
/// empty.
WriteResult write_moved_scan(const PlacedScan& source, const std::filesystem::path& target,
                             const std::filesystem::path& output, const ReadOptions& read_options = {},
                             const WriteOptions& write_options = {}, int threads = 1);

/// Writes each of `scans` whole, as a scan of one E57. Of one that comes from an E57, a rigid pose changes only its own
/// and those of its images. The coordinate system is that of `system_from`, which may be empty.
WriteResult write_e57(const std::vector<PlacedScan>& scans, const std::filesystem::path& system_from,
                      const std::filesystem::path& output, const ReadOptions& read_options = {}, int threads = 1);

/// Chooses the points to write. `xyz` holds `count` packed triples of scan number `scan`, already moved and all finite.
/// `keep` arrives filled with 1. Calls never overlap, and come in the order of the scans and of their points.
using KeepFilter = std::function<void(std::size_t scan, const double* xyz, std::size_t count, std::uint8_t* keep)>;

/// Writes one cloud of all `scans`, each moved by its pose, without no-returns, withheld and non-finite points. Its
/// fields are x y z, intensity and rgb if any scan has them, and `scan`: the index into `scans`. `keep` may be empty.
/// LAS and LAZ have that index as the point source ID.
WriteResult write_merged_scans(const std::vector<PlacedScan>& scans, const std::filesystem::path& output,
                               const KeepFilter& keep = {}, const ReadOptions& read_options = {},
                               const WriteOptions& write_options = {}, int threads = 1,
                               const std::filesystem::path& system_from = {});

}  // namespace gravreg::io
