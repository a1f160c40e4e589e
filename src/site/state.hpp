// The folder in which a run keeps what it has finished, and the keys that tell whether that still holds.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "io/writer.hpp"
#include "pipeline/scan/settings.hpp"

namespace gravreg::site {

namespace fs = std::filesystem;

constexpr std::string_view kStateFolderName = ".gravreg";
constexpr int kStateVersion = 1;

/// Creates OUT and its state folder if need be, and returns the latter. Throws io::FileError, also for state that a
/// later release wrote.
fs::path open_state(const fs::path& output);

/// Creates it, with those above it. Throws io::FileError.
void make_folder(const fs::path& folder);
/// Does nothing if there is none. Throws io::FileError.
void remove_file(const fs::path& path);
/// None if it cannot be read.
std::optional<std::string> read_bytes(const fs::path& path);
/// Leaves a file that already has this content as it is.
void update_file(const fs::path& path, const std::string& content);

/// FNV-1a, the same in every release.
std::uint64_t hash_of(std::string_view bytes);
/// That, in 16 hexadecimal digits.
std::string digest(std::string_view bytes);
/// Changes with the file's size or time of modification, or a sample of its bytes; not with its path.
std::string file_stamp(const fs::path& path);
/// Changes whenever the settings could change a result.
std::string settings_stamp(const Settings& settings);
/// Changes with the size of a written cloud, and with the options that it would be written with.
std::string cloud_stamp(const fs::path& cloud, const io::WriteOptions& options);

/// Keeps other processes away from one named piece of work; waits for them first. The system lets go of it when the
/// process dies. On a file system without locks it does nothing, and every file is still written whole.
class WorkLock {
public:
    WorkLock(const fs::path& state, std::string_view name);
    ~WorkLock();
    WorkLock(const WorkLock&) = delete;
    WorkLock& operator=(const WorkLock&) = delete;

private:
    int descriptor_;
};

}  // namespace gravreg::site
