// The one exception of file input and output.
#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace gravreg::io {

/// A file cannot be read or written. what() is "PATH: cause".
class FileError : public std::runtime_error {
public:
    FileError(const std::filesystem::path& path, const std::string& cause)
        : std::runtime_error(path.string() + ": " + cause) {}
};

}  // namespace gravreg::io
