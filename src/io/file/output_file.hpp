// Output that appears whole or not at all.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string_view>
#include <vector>

#include "io/file/file_error.hpp"

namespace gravreg::io {

/// What a file is sure to be whole after, once it has its name. To outlast a power cut, it must wait for the disk.
enum class Outlasts : std::uint8_t { kPowerCut, kKill };

/// A file that gets its name on commit(), once it is whole. Until then an older file of that name is untouched.
/// An exception or a full disk leaves nothing behind, and a kill at most a part file. Several processes may write one
/// path: the last to commit wins. The folder must exist. A symbolic link is followed; a device or pipe, such as
/// /dev/null, is written in place.
class OutputFile {
public:
    explicit OutputFile(const std::filesystem::path& path);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    /// Writes after what the earlier calls of append wrote.
    void append(std::string_view bytes);
    /// Safe to call from several threads. Pipes refuse it.
    void write_at(std::uint64_t offset, const void* data, std::size_t size) const;
    /// Reads what was written, which lets a file that is never committed serve as scratch space.
    void read_back(std::uint64_t offset, void* data, std::size_t size) const;
    /// Claims disk space for a file of this size, so that a full disk shows at once.
    void reserve(std::uint64_t size) const;
    void commit(Outlasts outlasts = Outlasts::kPowerCut);

private:
    std::filesystem::path path_;         ///< as the user gave it
    std::filesystem::path destination_;  ///< with links followed
    std::filesystem::path temporary_;    ///< empty while the file has no name
    int descriptor_ = -1;
    std::uint64_t appended_ = 0;
    std::uint64_t sent_ = 0;  ///< how much of that the disk has been asked to take
    bool in_place_ = false;
};

/// Whether OutputFile would write in place, where nothing can be taken back.
bool is_device_or_pipe(const std::filesystem::path& path);

/// Writes a whole file through OutputFile.
void write_file(const std::filesystem::path& path, std::string_view content, Outlasts outlasts = Outlasts::kPowerCut);

/// Whether both paths lead to one file, through links too, or would once it is written.
bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// For use before the work starts: throws FileError if `output` cannot be written or is one of `inputs`.
/// It leaves nothing behind, and clears what killed runs left in that folder.
void check_output(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs = {});

}  // namespace gravreg::io
