// What aligning two scans says about where they lie.
#pragma once

#include "pipeline/align.hpp"
#include "site/schedule.hpp"
#include "site/survey/result.hpp"
#include "site/survey/station.hpp"

namespace gravreg::site {

/// The source of a pair is always the scan with the higher index.
inline IndexPair ordered(std::size_t a, std::size_t b) {
    return {std::max(a, b), std::min(a, b)};
}

/// A pair to align.
struct Trial {
    IndexPair scans;
    AlignTask task;  ///< its given pose maps the source's file into the target's
    LinkOrigin origin = LinkOrigin::kSearch;
};

struct Attempt {
    Trial trial;
    Alignment alignment;
};

/// Poses here join local frames, so that they stay small when files are georeferenced.
struct Link {
    std::size_t source = 0;
    std::size_t target = 0;
    Pose pose = Pose::Identity();
    Eigen::Vector3d centre = Eigen::Vector3d::Zero();  ///< of the overlap, in the target
    double radius = 1;                                 ///< of the overlap
    double tolerance = 0;                              ///< how far a right link may be off at its centre
    /// Inverse covariance of a small turn, then shift, applied after the pose, about `centre`.
    Eigen::Matrix<double, 6, 6> information = Eigen::Matrix<double, 6, 6>::Identity();

    IndexPair scans() const { return {source, target}; }
};

/// How another pose of the same two scans differs from a link's.
struct Misfit {
    double shift;  ///< at the link's centre
    double angle;  ///< in radians
    double total;  ///< the most that a point of the overlap moves
};
Misfit misfit(const Link& link, const Pose& pose);

/// How far two poses of a pair lie apart, in voxels.
double voxels_apart(const std::vector<Station>& stations, const IndexPair& scans, const Pose& a, const Pose& b);
/// Whether they are near enough to be one pose, not quite converged.
bool is_same_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& a, const Pose& b);
/// How far `b` lies above `a`, if they are two poses that differ in nothing else.
std::optional<double> rise_between(const std::vector<Station>& stations, const IndexPair& scans, const Pose& a,
                                   const Pose& b);

/// Drops the digits that depend on the path along which a pose was composed, so that it can name stored work.
Pose rounded(const Pose& pose, double voxel);

Pose local_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& file_pose);
Pose file_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& local_pose);

}  // namespace gravreg::site
