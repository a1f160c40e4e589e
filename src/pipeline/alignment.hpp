// What is asked of a pair of scans, and what comes of it.
#pragma once

#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/judge/cause.hpp"
#include "pipeline/refine/fit.hpp"
#include "pipeline/scan/scan.hpp"

namespace gravreg {

/// A refined pose, and what the scans say of it.
struct Candidate {
    Pose pose = Pose::Identity();  ///< source file to target file
    double score = 0;              ///< log odds against "these scans share nothing"
    double support = 0;            ///< share of samples that land on the other scan's surface
    double conflict = 0;           ///< of the evidence, the share that was seen through
    bool plausible = false;        ///< would be accepted, but for its rivals
    std::string found_by;
};

/// What the user could change, when that is likely to help.
struct Hints {
    std::optional<double> voxel;  ///< the given size is too coarse or too fine, and this one would do
    bool voxel_too_fine = false;
    std::optional<int> up_axis;  ///< both scans look level across this axis of their files
    bool source_is_empty = false;
};

struct Alignment {
    Verdict verdict = Verdict::kFailed;
    Cause cause = Cause::kNoPose;
    double margin = 0;  ///< log odds of the pose against its best rival, or against "these scans share nothing"
    Hints hints;
    std::string reason;
    std::string advice;                 ///< what to try; empty when aligned
    std::optional<Pose> pose;           ///< source file to target file; the best one, whatever the verdict
    std::vector<Candidate> candidates;  ///< distinct; that of `pose` first, and then its rivals, the gravest first

    double voxel = 0;          ///< the finest grid on which both scans form surfaces, which sets the tolerances
    double feature_voxel = 0;  ///< the grid that the matches came from
    std::size_t matches = 0;
    std::size_t inliers = 0;
    std::optional<std::size_t> upper_bound;
    std::vector<double> source_matches;  ///< those that the solver got, as packed triples in each file's coordinates
    std::vector<double> target_matches;

    double overlap = 0;  ///< share of the smaller surface that both scans saw
    double tilt_deg = 0;
    Fit fit;

    std::vector<std::string> notes;  ///< what else the user should know

    /// The source of hypotheses that proposed the pose; empty without one.
    std::string found_by() const { return candidates.empty() ? "" : candidates.front().found_by; }
};

constexpr int kAllEfforts = 3;

struct AlignTask {
    std::optional<Pose> given;  ///< the pose to refine and judge, in place of the best one found
    int efforts = kAllEfforts;  ///< how far the search goes while there is doubt; 0 looks at no other pose
    bool fit = true;            ///< false leaves out the fine fit and its figures
    double least_to_fit = -std::numeric_limits<double>::infinity();  ///< and so does a score of this or less
};

}  // namespace gravreg
