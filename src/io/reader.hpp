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

#include "io/file_error.hpp"
#include "io/read_options.hpp"

namespace gravreg::io {

struct ScanHeader {
    std::string format;                            ///< such as "PLY, binary little-endian"
    std::vector<std::string> fields;               ///< under their usual PCL names
    std::uint64_t expected_points = 0;             ///< stated or estimated; never trust it for allocation
    std::optional<std::array<double, 3>> scanner;  ///< where the file says that the scanner stood
};

/// Consecutive points as stored, non-finite ones included. Borrowed during the call.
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
};

std::unique_ptr<ScanReader> open_scan(const std::filesystem::path& path, const ReadOptions& options = {});

/// Whether the extension, in any case, is one that scans have. That includes .e57 and .laz, which open_scan refuses
/// with advice, and the text ones, which other files share: see has_generic_name. Hidden files are not scans.
bool has_scan_name(const std::filesystem::path& path);

/// .txt, .csv, .asc and .bin: a scan by has_scan_name, but just as likely a list or a note.
bool has_generic_name(const std::filesystem::path& path);

}  // namespace gravreg::io
