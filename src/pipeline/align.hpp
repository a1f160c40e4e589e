// Aligns two scans, and says whether the pose can be trusted.
#pragma once

#include <gravreg/verdict.hpp>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/scan.hpp"

namespace gravreg {

/// A refined pose, and what the scans say of it.
struct Candidate {
    Pose pose = Pose::Identity();  ///< source file to target file
    double score = 0;              ///< support, discounted for conflict; comparable within one pair
    double support = 0;            ///< share of structure that lands on structure
    double conflict = 0;           ///< of the structure that can be judged, the share in space seen to be empty
    bool plausible = false;        ///< would be accepted, but for its rivals
};

/// How closely the scans' own points agree under a pose.
struct Fit {
    double rms = 0;                ///< point to plane, over the overlap, without outliers
    std::vector<float> residuals;  ///< a few thousand of those distances, unsigned
    /// Sum of w J'J over the overlap, divided by the sum of w, for a small motion (turn, then shift) applied after
    /// the pose, in the target file's axes, about `centre`.
    Eigen::Matrix<double, 6, 6> information = Eigen::Matrix<double, 6, 6>::Zero();
    Eigen::Vector3d centre = Eigen::Vector3d::Zero();  ///< of the overlap, in the target file
    double weight = 0;                                 ///< the sum of w: about the number of point pairs
    /// The motion that the overlap holds least: a shift along, or a turn about, `weakest_axis`.
    Eigen::Vector3d weakest_axis = Eigen::Vector3d::Zero();
    bool weakest_is_turn = false;
    double weakest_strength = 0;  ///< share of the overlap that resists it: 0 is free, 1/3 is the most
};

struct Alignment {
    Verdict verdict = Verdict::kFailed;
    std::string reason;
    std::string advice;                 ///< what to try; empty when aligned
    std::optional<Pose> pose;           ///< source file to target file; the best one, whatever the verdict
    std::vector<Candidate> candidates;  ///< distinct, best first
    double voxel = 0;                   ///< the finest grid that was allowed
    double feature_voxel = 0;           ///< the grid that the matches came from
    std::size_t matches = 0;
    std::size_t inliers = 0;
    std::optional<std::size_t> upper_bound;
    double overlap = 0;  ///< share of the smaller surface that both scans saw
    double tilt_deg = 0;
    Fit fit;
    std::vector<std::string> notes;  ///< what else the user should know
};

/// With `initial`, that pose is refined and judged, comes first among the candidates, and must beat what the search
/// finds. Swapping the scans gives the same verdict and the inverse pose.
Alignment align_scans(const Scan& source, const Scan& target, const Settings& settings, Timings& timings,
                      const std::optional<Pose>& initial = std::nullopt);

/// Refines and judges a pose with no search for rivals, so it is quick. For a pose that other evidence has singled out.
Alignment check_pose(const Scan& source, const Scan& target, const Settings& settings, Timings& timings,
                     const Pose& pose);

}  // namespace gravreg
