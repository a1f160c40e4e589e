// Decides which links to believe, by what their loops say.
#pragma once

#include "site/survey/link.hpp"

namespace gravreg::site {

enum class Standing {
    kInLoop,        ///< believed, and a loop of other pairs agrees
    kAlone,         ///< believed, and in no loop
    kOutvoted,      ///< better supported links put its scans elsewhere
    kDisputed,      ///< a loop does not close, and nothing tells which of its links is wrong
    kContradicted,  ///< it lays other scans over each other where they conflict
    kUnfounded,     ///< it was only checked or is strained, and no other search or loop stands behind it
    kNoLink,        ///< a refuted pose
};

inline bool believed(Standing standing) {
    return standing == Standing::kInLoop || standing == Standing::kAlone;
}

/// A pose that the scans should be asked about, to settle a disagreement.
struct Challenge {
    IndexPair scans;
    Pose pose;
};

struct Network {
    std::vector<std::size_t> groups;  ///< for each scan, the first scan of its group
    std::vector<Pose> poses;          ///< into that scan's local frame, along a tree of believed links
    std::vector<Standing> standings;  ///< for each link
    std::vector<Challenge> challenges;

    Pose between(const IndexPair& scans) const { return poses[scans.second].inverse() * poses[scans.first]; }
};

/// Each edge of a spanning tree cuts its group in two, and every link across the cut votes on how the halves fit. A
/// pair casts two votes for a pose that a search found, and one for a pose that was only checked, since a wrong link
/// can breed those; a strained link casts one less. A cut holds if its pose has two votes or more, and more than any
/// rival or the refutations of it. Otherwise its links are withdrawn, and the group falls apart.
Network find_consensus(std::size_t scans, const std::vector<Link>& links);

}  // namespace gravreg::site
