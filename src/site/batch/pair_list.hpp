// Reads a list of pairs.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "io/read_options.hpp"

namespace gravreg::site {

struct NamedPair {
    std::string source;
    std::string target;
    std::string place;     ///< where it is listed, for messages
    bool heading = false;  ///< the heading or a line above it, so a pair only if scans have those names
};

using NamedPairs = std::vector<NamedPair>;

/// Two names a line: the first two, or those under the headings "source" and "target", with "SCENE/" before them if
/// there is a column "scene". Lines without two names go to `errors`. Throws io::FileError.
NamedPairs read_pair_list(const std::filesystem::path& path, const io::ReadOptions& options,
                          std::vector<std::string>& errors);

}  // namespace gravreg::site
