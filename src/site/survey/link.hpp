// What aligning two scans says about where they lie.
#pragma once

#include "pipeline/align.hpp"
#include "site/schedule.hpp"
#include "site/survey/station.hpp"

namespace gravreg::site {

/// A pair to align. The source is always the scan with the higher index.
struct Trial {
    IndexPair scans;
    std::optional<Pose> initial;  ///< source file to target file; none asks for a search
};

struct Attempt {
    Trial trial;
    Alignment alignment;
};

/// Poses here join local frames, so that they stay small when files are georeferenced.
struct Link {
    enum Kind {
        kFound,    ///< a search found the pose, and it beat every rival
        kChecked,  ///< the pose came from elsewhere, and the scans bear it out
        kRefuted,  ///< the pose came from elsewhere, and the scans contradict it
    };
    Kind kind = kFound;
    std::size_t source = 0;
    std::size_t target = 0;
    Pose pose = Pose::Identity();
    Eigen::Vector3d centre = Eigen::Vector3d::Zero();  ///< of the overlap, in the target
    double radius = 1;                                 ///< of the overlap
    double tolerance = 0;                              ///< how far a right link may be off at its centre
    double overlap = 0;
    /// Inverse covariance of a small turn, then shift, applied after the pose, about `centre`.
    Eigen::Matrix<double, 6, 6> information = Eigen::Matrix<double, 6, 6>::Identity();
    std::size_t attempt = 0;
    /// The site repeats itself, and this link has far more conflict than is usual there: it may join two look-alikes.
    bool strained = false;

    IndexPair scans() const { return {source, target}; }
};

/// How another pose of the same two scans differs from a link's.
struct Misfit {
    double shift;  ///< at the link's centre
    double angle;  ///< in radians
    double total;  ///< the most that a point of the overlap moves
};

Misfit misfit(const Link& link, const Pose& pose);

/// One link for each attempt that verified or refuted a pose.
std::vector<Link> links_from(const std::vector<Station>& stations, const std::vector<Attempt>& attempts);

/// A link that only marks a pose, for comparing others with it.
Link bare_link(const std::vector<Station>& stations, const IndexPair& scans, const Pose& pose);

Pose local_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& file_pose);
Pose file_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& local_pose);

}  // namespace gravreg::site
