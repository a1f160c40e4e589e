// One scan of a site: a file, one of the scans that a file holds, or points in memory.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/array_reader.hpp"
#include "io/reader.hpp"
#include "io/writer.hpp"

namespace gravreg::site {

struct ScanFile {
    /// Fit for a file name, and no other scan of the scene has it. The file's without the extension, or the scan's own.
    std::string name;
    std::filesystem::path path;
    io::ScanChoice choice = {};
    /// In place of a file, when `path` is empty. Such a scan can be aligned, but not written.
    std::optional<io::PointArray> array = std::nullopt;

    /// Whether the file holds other scans, which stand apart from this one.
    bool is_part() const { return choice.index.has_value(); }
};

/// Any thread may call it, and it is cheap for one scan of a large file. Throws io::FileError.
std::unique_ptr<io::ScanReader> open_scan(const ScanFile& scan, const io::ReadOptions& options);

/// Changes when the scan does. For a whole file, that is its file_stamp.
std::string scan_stamp(const ScanFile& scan);

/// For io's writers.
io::PlacedScan placed_scan(const ScanFile& scan, const io::Pose& pose);

/// Which files of several scans give one ScanFile for each. Those whose scans are not registered always do.
enum class Split { kUnregistered, kEveryE57, kEvery };

/// The scans of a file that is called `name`, in the file's order. A file that cannot be read is one scan, so that the
/// error comes with the work on it.
std::vector<ScanFile> scans_of_file(const std::string& name, const std::filesystem::path& path, Split split,
                                    const io::ReadOptions& options);

/// Puts its file's name before the name of a part that another scan has too, in any case.
void make_names_distinct(std::vector<ScanFile>& scans);

/// `text` without what a file name cannot hold on Linux, macOS or Windows; may be empty.
std::string safe_file_name(std::string_view text);

}  // namespace gravreg::site
