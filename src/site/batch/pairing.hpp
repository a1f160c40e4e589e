// Which pairs a batch works on.
#pragma once

#include "base/pose.hpp"
#include "site/layout.hpp"
#include "site/schedule.hpp"

namespace gravreg::site {

struct PlannedPair {
    std::size_t scene = 0;
    std::string source;
    std::string target;
    IndexPair scans;    ///< indices within the scene, unless there is an error
    std::string error;  ///< why the pair cannot be run
    std::string stem;   ///< of its output files: SOURCE-TARGET, with ~2 and so on where names with dashes collide
    std::optional<Pose> truth;
};

struct BatchPlan {
    std::vector<Scene> scenes;
    std::vector<PlannedPair> pairs;  ///< scene by scene, each in the order of its list
    std::vector<std::string> notes;
    std::vector<std::string> errors;  ///< files and folders that cannot be read, beyond those of single pairs
};

struct PairChoice {
    fs::path list;     ///< overrides each scene's own pairs, unless empty
    bool all = false;  ///< every scan with every other of its scene
};

/// Reads no scan. Throws io::FileError if `root` or the chosen list cannot be read, or there is no pair at all.
BatchPlan plan_batch(const fs::path& root, const fs::path& output, const PairChoice& choice,
                     const io::ReadOptions& options);

}  // namespace gravreg::site
