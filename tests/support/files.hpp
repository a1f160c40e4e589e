// Files for tests: a temporary folder, whole-file reads and writes, and the optional real data.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

#include "support/places.hpp"

namespace gravreg::test {

/// Creates the folders above `path` too.
inline void write_file(const std::filesystem::path& path, std::string_view content) {
    if (path.has_parent_path()) std::filesystem::create_directories(path.parent_path());
    std::ofstream out(path, std::ios::binary);
    out.write(content.data(), static_cast<std::streamsize>(content.size()));
    if (!out.flush()) throw std::runtime_error("cannot write " + path.string());
}

inline std::string read_file(const std::filesystem::path& path) {
    const std::ifstream in(path, std::ios::binary);
    if (!in) throw std::runtime_error("cannot read " + path.string());
    std::ostringstream content;
    content << in.rdbuf();
    return content.str();
}

/// A fresh folder, removed with everything in it.
class TempFolder {
public:
    TempFolder() {
        std::string name = (std::filesystem::temp_directory_path() / "gravreg-test-XXXXXX").string();
        if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
        path_ = name;
    }
    ~TempFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path_, ignored);
    }
    TempFolder(const TempFolder&) = delete;
    TempFolder& operator=(const TempFolder&) = delete;

    const std::filesystem::path& path() const { return path_; }
    std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }
    /// Writes a file in the folder, and returns its path.
    std::filesystem::path write(const std::filesystem::path& name, std::string_view content) const {
        write_file(path_ / name, content);
        return path_ / name;
    }

private:
    std::filesystem::path path_;
};

/// A file of the project, such as "data/README.md".
inline std::filesystem::path source_path(const std::filesystem::path& name) {
    return std::filesystem::path(source_folder()) / name;
}

/// A file of the real data, which is not part of the project: under $GRAVREG_SHARED, or else ../shared.
inline std::filesystem::path shared_path(const std::filesystem::path& name) {
    const char* root = std::getenv("GRAVREG_SHARED");
    return (root != nullptr && *root != '\0' ? std::filesystem::path(root) : source_path("../shared")) / name;
}

inline bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

}  // namespace gravreg::test

/// Skips the test, naming the file, unless shared_path(name) exists.
#define SKIP_WITHOUT_SHARED(name)                                     \
    if (!std::filesystem::exists(::gravreg::test::shared_path(name))) \
    GTEST_SKIP() << "needs " << ::gravreg::test::shared_path(name).string() << " (set GRAVREG_SHARED)"
