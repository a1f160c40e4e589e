#include "site/survey/link.hpp"

#include "pipeline/judge/constants.hpp"
#include "pipeline/scan/pair.hpp"

namespace gravreg::site {

Misfit misfit(const Link& link, const Pose& pose) {
    const double shift = (pose * (link.pose.inverse() * link.centre) - link.centre).norm();
    const double angle = rotation_error_deg(pose, link.pose) * kDegree;
    return {shift, angle, shift + link.radius * angle};
}

double voxels_apart(const std::vector<Station>& stations, const IndexPair& scans, const Pose& a, const Pose& b) {
    const View &source = stations[scans.first].outline, &target = stations[scans.second].outline;
    return separation(source, a, b) / std::max(source.voxel, target.voxel);
}

bool is_same_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& a, const Pose& b) {
    return voxels_apart(stations, scans, a, b) < judge::kBasinVoxels;
}

std::optional<double> rise_between(const std::vector<Station>& stations, const IndexPair& scans, const Pose& a,
                                   const Pose& b) {
    const double rise = b.translation().z() - a.translation().z();
    const Pose raised = Eigen::Translation3d(0, 0, rise) * a;
    if (is_same_pose(stations, scans, a, b) || !is_same_pose(stations, scans, raised, b)) return std::nullopt;
    return rise;
}

Pose rounded(const Pose& pose, double voxel) {
    constexpr double kSteps = 1 << 20;
    Eigen::Quaterniond turn(pose.linear());
    turn.coeffs() = (turn.coeffs() * kSteps).array().round() + 0.0;
    const double step = voxel / 256;
    return Eigen::Translation3d(step * (pose.translation() / step).array().round() + 0.0) * turn.normalized();
}

Pose local_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& file_pose) {
    return stations[scans.second].file_from_local.inverse() * file_pose * stations[scans.first].file_from_local;
}

Pose file_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& local_pose) {
    return stations[scans.second].file_from_local * local_pose * stations[scans.first].file_from_local.inverse();
}

}  // namespace gravreg::site
