// One streamed reader in front of every scan format.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/file/file_error.hpp"
#include "io/file/read_options.hpp"

namespace gravreg::io {

struct ScanHeader {
    std::string format;                            ///< such as "PLY, binary little-endian"
    std::string system;                            ///< the name of its coordinate system, if it states one
    Units units;                                   ///< as stated, by the file or by ReadOptions
    std::vector<std::string> fields;               ///< under their usual PCL names
    std::uint64_t expected_points = 0;             ///< stated or estimated; never trust it for allocation
    std::optional<std::array<double, 3>> scanner;  ///< where the file says that the scanner stood; none for several
    std::optional<double> capture_time;            ///< when the scan began, in GPS seconds
};

class ScanList;

/// Which scans of a file to read. The default is the whole file, which is refused if its scans are not registered.
struct ScanChoice {
    std::shared_ptr<const ScanList> list;  ///< from list_scans
    std::optional<std::size_t> index;      ///< into the list; none for all of its scans, registered or not
};

/// Consecutive points as stored, non-finite ones included and withheld ones not. Borrowed during the call.
struct PointChunk {
    const double* xyz = nullptr;  ///< `count` packed triples
    std::size_t count = 0;        ///< a few thousand, so that a chunk stays in the cache
};

/// `worker` is below the thread count, and no two calls with the same one overlap. It may throw.
using ChunkSink = std::function<void(const PointChunk& chunk, int worker)>;

/// Every failure is a FileError that names the file and the cause.
class ScanReader {
public:
    virtual ~ScanReader() = default;
    virtual const ScanHeader& header() const = 0;
    /// Hands over every point once. Each worker gets long runs of consecutive chunks; one thread gets file order.
    virtual void read_points(int threads, const ChunkSink& sink) = 0;
    /// About `count` points from short runs spread evenly through the file, as packed triples, at a small part of
    /// the cost of reading it. A file with no more than that gives all of its points.
    virtual std::vector<double> sample_points(std::size_t count) = 0;
    /// What the user should know, each naming the file; complete after read_points.
    virtual std::vector<std::string> warnings() const = 0;
    /// How many points the last read_points left out, as the file flags them as withheld.
    virtual std::uint64_t withheld_points() const { return 0; }
    /// Refuses a scan in degrees, which can be read but not aligned.
    virtual void require_lengths() const {}
};

/// Each scan of an E57 or PTX comes with its pose applied. Throws UnregisteredScans (io/records/scan_list.hpp) rather
/// than fuse scans that are in frames of their own.
std::unique_ptr<ScanReader> open_scan(const std::filesystem::path& path, const ReadOptions& options = {},
                                      const ScanChoice& choice = {});

/// The scans of an E57 or PTX file; null for any other format.
std::shared_ptr<const ScanList> list_scans(const std::filesystem::path& path, const ReadOptions& options = {});

/// `wanted` is "all", or what find_scan takes; a file of another format has only scan 1. Without it, the whole file.
/// Throws NoSuchScan and UnregisteredScans.
ScanChoice choose_scan(const std::filesystem::path& path, const std::optional<std::string>& wanted,
                       const ReadOptions& options = {});

/// Whether the extension, in any case, is one that scans have. That includes the text ones, which other files share:
/// see has_generic_name. Hidden files are not scans.
bool has_scan_name(const std::filesystem::path& path);

/// .txt, .csv, .asc and .bin: a scan by has_scan_name, but just as likely a list or a note.
bool has_generic_name(const std::filesystem::path& path);

}  // namespace gravreg::io
