// What the surveyor tells the search: rough poses, and links to try or to leave alone.
#pragma once

#include <algorithm>

#include "base/pose.hpp"
#include "site/layout.hpp"
#include "site/schedule.hpp"

namespace gravreg::site {

struct LinkRequest {
    IndexPair scans;           ///< the source is the scan with the higher index
    std::optional<Pose> pose;  ///< source file to target file
};

/// Poses are as their files give them, so a rotation may be rounded to three decimals.
struct Steering {
    /// Empty, or one for each scan: its file into a frame that they all share.
    std::vector<std::optional<Pose>> rough_poses;
    std::vector<LinkRequest> requested;
    std::vector<IndexPair> forbidden;  ///< sorted; the higher index first

    bool forbids(std::size_t a, std::size_t b) const {
        return std::binary_search(forbidden.begin(), forbidden.end(), IndexPair(std::max(a, b), std::min(a, b)));
    }
};

/// FOLDER/SCAN.tfm for each scan that has one. Appends a note on scans without a pose, and on poses without a scan.
/// Throws io::FileError, also if no scan has a pose.
std::vector<std::optional<Pose>> read_rough_poses(const fs::path& folder, const Scene& scene,
                                                  const io::ReadOptions& options, std::vector<std::string>& notes);

/// Rows of source, target, "try" or "forbid", and optionally a pose file, which is looked for beside `path` first.
/// Throws io::FileError.
void read_link_requests(const fs::path& path, const Scene& scene, const io::ReadOptions& options, Steering& steering);

}  // namespace gravreg::site
