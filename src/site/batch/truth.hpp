// A scene's ground truth.
#pragma once

#include <map>

#include "base/pose.hpp"
#include "site/layout.hpp"
#include "site/schedule.hpp"

namespace gravreg::site {

/// A pair that the truth folder names.
struct TruthEntry {
    std::string source;
    std::string target;
    fs::path file;  ///< maps the source into the target; empty if the pair has none
};

/// groundtruth/A-B.tfm, or 3-GroundTruth/A-B/ with transformation-GT.txt or transformation.txt. Other files there are
/// the results of methods.
std::vector<TruthEntry> list_truth(const Scene& scene);

class Truth {
public:
    /// Files that cannot be read are left out, and named in `errors`.
    Truth(const Scene& scene, const io::ReadOptions& options, std::vector<std::string>& errors);

    /// As given; else inverted; else along the shortest chain of given poses.
    std::optional<Pose> between(std::size_t source, std::size_t target) const;

private:
    std::map<std::size_t, std::map<std::size_t, Pose>> poses_;  ///< by source, then target
};

}  // namespace gravreg::site
