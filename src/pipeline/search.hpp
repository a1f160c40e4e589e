// The search for a pair's pose: cheap sources of guesses first, and dearer ones only while there is doubt.
#pragma once

#include "pipeline/contest.hpp"
#include "pipeline/fine_fit.hpp"
#include "pipeline/verdict.hpp"

namespace gravreg {

/// What the solver was given and found, on one grid.
struct MatchFigures {
    float voxel = 0;
    std::size_t matches = 0;
    std::size_t inliers = 0;
    std::optional<std::size_t> upper_bound;
};

struct Outcome {
    Doubt doubt = Doubt::kNoPose;
    std::vector<Contender> contenders;  ///< the judged pose, finely fitted, and then its rivals, the gravest first
    Fit fit;
    MatchFigures figures;  ///< of the matches that led to the judged pose, or else of the last that were tried
};

struct SearchTask {
    std::optional<Pose> given;  ///< the pose to judge, in place of the best one found
    bool seek = true;           ///< false: look at no other pose
};

Outcome search_pose(const Pair& pair, const SearchTask& task, Timings& timings);

}  // namespace gravreg
