// A pose before refinement, and the one signature of all that propose them.
#pragma once

#include "pipeline/scan/pair.hpp"

namespace gravreg {

enum class Source : std::uint8_t { kSolver, kPlan, kTerrain, kSymmetry, kSlide, kGiven };

/// "solver", "plan", "terrain", "symmetry", "slide" or "given".
const char* source_name(Source source);

/// What the solver was given and found, on one grid.
struct SolverRun {
    float voxel = 0;
    std::vector<double> moving;  ///< the matches, as packed triples in the files' coordinates
    std::vector<double> fixed;
    std::size_t inliers = 0;
    std::optional<std::size_t> upper_bound;
    std::optional<Pose> pose;  ///< its best, between the files
};

struct Hypothesis {
    Pose pose;
    float reach;  ///< how far from their partners the points may be
    Source source;
};

struct Conflicts;

struct Request {
    const Pair& pair;
    int effort;                  ///< from 0; each step costs several times as much, and may find what the last missed
    std::optional<Pose> leader;  ///< the best pose so far
    Timings& timings;
    std::vector<std::shared_ptr<const Conflicts>> contested;  ///< what decides between it and its gravest rival
};

struct Proposal {
    std::vector<Hypothesis> hypotheses;
    std::shared_ptr<const SolverRun> solver_run;  ///< null from the other sources
};

using Proposer = Proposal (*)(const Request& request);

/// ISS keypoints, FPFH descriptors and mutual nearest matches, through the 4-DOF solver.
Proposal propose_from_features(const Request& request);
/// The walls of the two plan views, correlated over every yaw. No feature need repeat, so it works at low overlap.
Proposal propose_from_plan(const Request& request);
/// The same for the slopes of open ground.
Proposal propose_from_terrain(const Request& request);

/// Up, in each local frame.
struct Verticals {
    Eigen::Vector3d moving = Eigen::Vector3d::UnitZ();
    Eigen::Vector3d fixed = Eigen::Vector3d::UnitZ();
};

/// The scans' own verticals, if either leans enough to matter.
std::optional<Verticals> leaning_verticals(const Pair& pair);

}  // namespace gravreg
