// Reads a list of pairs.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "io/file/read_options.hpp"

namespace gravreg::site {

struct NamedPair {
    std::string source;  ///< empty, or else the target is, if the line has no two names
    std::string target;
    std::size_t line = 0;
    bool heading = false;  ///< the heading, a line above it or a comment, so a pair only if scans have those names
};

/// Two names a line: the first two, or those under the headings "source" and "target", with "SCENE/" before them if
/// there is a column "scene". It holds only the list's text, however many lines that has. Throws io::FileError.
void read_pair_list(const std::filesystem::path& path, const io::ReadOptions& options,
                    const std::function<void(const NamedPair&)>& take);

}  // namespace gravreg::site
