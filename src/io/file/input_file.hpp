// A file that any thread can read at any offset.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "io/file/file_error.hpp"

namespace gravreg::io {

/// Copies share one open file.
class InputFile {
public:
    enum class Pipes { kRefuse, kReadWhole };

    explicit InputFile(std::filesystem::path path, Pipes pipes = Pipes::kRefuse);
    /// `content` stands in for the file at `path`.
    InputFile(std::filesystem::path path, std::string content);

    const std::filesystem::path& path() const { return path_; }
    std::uint64_t size() const { return size_; }
    /// Exactly `size` bytes, or a FileError.
    void read(std::uint64_t offset, void* data, std::size_t size) const;
    /// As many of `size` bytes as the file has.
    std::string read_up_to(std::uint64_t offset, std::size_t size) const;
    [[noreturn]] void fail(const std::string& cause) const { throw FileError(path_, cause); }

private:
    struct Source;

    std::filesystem::path path_;
    std::shared_ptr<Source> source_;
    std::uint64_t size_ = 0;
};

/// What errno says, in lower case like the rest of a message.
std::string system_cause();

/// Reads until `size` bytes have come; false at an error, or at the end of the file with errno 0.
bool read_fully(int descriptor, std::uint64_t offset, void* data, std::size_t size);

}  // namespace gravreg::io
