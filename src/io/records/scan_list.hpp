// The table of contents of a file that can hold several scans: E57 or PTX.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/file/input_file.hpp"
#include "io/file/read_options.hpp"
#include "io/text/pose_file.hpp"

namespace gravreg::io {

class BlockReader;

struct StoredScan {
    std::string name;                  ///< may be empty, repeat, or hold any text
    std::uint64_t points = 0;          ///< as stated, with the missing ones
    Pose pose = kIdentityPose;         ///< which every reader applies
    std::array<double, 3> position{};  ///< of the scanner; the origin if the file does not say
};

/// Consecutive scans of a list, by index.
struct ScanRange {
    std::size_t first = 0;
    std::size_t end = 0;
};

/// Reading it is the costly part of opening such a file, so all readers of the file can share one. It holds no open
/// file, and any thread may use it.
class ScanList {
public:
    enum class Format { kE57, kPtx };

    virtual ~ScanList() = default;

    Format format() const { return format_; }
    const std::vector<StoredScan>& scans() const { return scans_; }
    /// False for several scans whose scanners all stand in one place: those are not yet in one frame.
    bool registered() const;
    /// `index` is one scan; without it, all are one cloud.
    std::unique_ptr<BlockReader> open(const InputFile& file, const ReadOptions& options,
                                      std::optional<std::size_t> index) const;

protected:
    ScanList(Format format, const InputFile& file) : format_(format), file_size_(file.size()) {}

    /// Refuses more than the limit.
    void add(const InputFile& file, StoredScan scan);
    /// Such as "E57", "E57, 3 scans" or "E57, scan 2 of 3".
    std::string format_of(ScanRange range) const;
    /// Names scans of the range that cannot both be in place.
    std::vector<std::string> warnings_of(ScanRange range) const;

private:
    virtual std::unique_ptr<BlockReader> open_range(const InputFile& file, const ReadOptions& options,
                                                    ScanRange range) const = 0;

    Format format_;
    std::uint64_t file_size_;
    std::vector<StoredScan> scans_;
};

/// A file was to be read as one cloud, but its scans are not registered.
class UnregisteredScans : public FileError {
public:
    UnregisteredScans(const std::filesystem::path& path, const ScanList& list);
};

/// A name or a number fits no scan of a file, or several.
class NoSuchScan : public FileError {
public:
    using FileError::FileError;
};

/// The index of the one scan of that name; failing that, of that number from 1. "#2" is a number whatever the names.
/// Throws NoSuchScan.
std::size_t find_scan(const std::filesystem::path& path, const std::vector<StoredScan>& scans,
                      const std::string& wanted);

}  // namespace gravreg::io
