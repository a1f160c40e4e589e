#include "site/survey/link.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gravreg::site {
namespace {

constexpr double kLeastRadius = 30;  // voxels
constexpr double kLeastRms = 0.005;  // voxels; keeps a noiseless link from outweighing all others
constexpr double kRefutingConflict = 0.25;
constexpr double kRefutingShare = 0.03;
constexpr double kStrain = 3;  // times the usual conflict
constexpr double kLeastUsualConflict = 0.003;

Link verified_link(const std::vector<Station>& stations, const Attempt& attempt, const Pose& pose) {
    const IndexPair& scans = attempt.trial.scans;
    Link link = bare_link(stations, scans, local_pose(stations, scans, pose));
    link.kind = attempt.trial.initial ? Link::kChecked : Link::kFound;
    link.overlap = attempt.alignment.overlap;
    const Fit& fit = attempt.alignment.fit;
    const double holds_shift = fit.information.bottomRightCorner<3, 3>().trace();
    if (!(holds_shift > 0)) return link;

    const Pose local_from_file = stations[scans.second].file_from_local.inverse();
    const double voxel = link.tolerance;
    link.centre = local_from_file * fit.centre;
    // The turn block sums |r x n|^2 and the shift block |n|^2, so their ratio is a mean squared lever arm.
    link.radius = std::max(std::sqrt(fit.information.topLeftCorner<3, 3>().trace() / holds_shift), voxel);
    link.tolerance = std::clamp(5 * fit.rms, voxel / 2, 2 * voxel);
    Eigen::Matrix<double, 6, 6> turn = Eigen::Matrix<double, 6, 6>::Zero();
    turn.topLeftCorner<3, 3>() = turn.bottomRightCorner<3, 3>() = local_from_file.linear();
    link.information =
        turn * fit.information * turn.transpose() * fit.weight / std::pow(std::max(fit.rms, kLeastRms * voxel), 2);
    return link;
}

/// Failing for want of overlap says nothing; structure where the other scanner saw through does.
bool refutes(const Attempt& attempt) {
    const Alignment& alignment = attempt.alignment;
    if (alignment.verdict != Verdict::kFailed || alignment.candidates.empty()) return false;
    const Candidate& checked = alignment.candidates.front();
    // Conflict is a share of what could be judged, which may be next to nothing; support c / (1 - c) is one of all.
    return checked.conflict >= kRefutingConflict &&
           checked.support * checked.conflict >= kRefutingShare * (1 - checked.conflict);
}

double conflict_of(const Alignment& alignment) {
    return alignment.candidates.empty() ? 0 : alignment.candidates.front().conflict;
}

/// One pair cannot tell a look-alike with a little conflict from a place where things have moved; the site's other
/// pairs show how much does move. Infinite unless most searches found several poses that fit.
double straining_conflict(const std::vector<Attempt>& attempts) {
    std::size_t searches = 0, rivalled = 0;
    std::vector<double> conflicts;
    for (const auto& [trial, alignment] : attempts) {
        if (trial.initial) continue;
        const auto plausible = [](const Candidate& candidate) { return candidate.plausible; };
        const auto fitting = std::count_if(alignment.candidates.begin(), alignment.candidates.end(), plausible);
        searches += fitting > 0;
        rivalled += fitting > 1;
        if (alignment.verdict == Verdict::kAligned) conflicts.push_back(conflict_of(alignment));
    }
    if (conflicts.empty() || 2 * rivalled <= searches) return std::numeric_limits<double>::infinity();
    std::sort(conflicts.begin(), conflicts.end());
    return kStrain * std::max(conflicts[(conflicts.size() - 1) / 2], kLeastUsualConflict);
}

}  // namespace

Misfit misfit(const Link& link, const Pose& pose) {
    const double shift = (pose * (link.pose.inverse() * link.centre) - link.centre).norm();
    const double angle = rotation_error_deg(pose, link.pose) * kDegree;
    return {shift, angle, shift + link.radius * angle};
}

std::vector<Link> links_from(const std::vector<Station>& stations, const std::vector<Attempt>& attempts) {
    const double straining = straining_conflict(attempts);
    std::vector<Link> links;
    for (std::size_t i = 0; i < attempts.size(); ++i) {
        const Attempt& attempt = attempts[i];
        const Trial& trial = attempt.trial;
        if (attempt.alignment.verdict == Verdict::kAligned && attempt.alignment.pose) {
            links.push_back(verified_link(stations, attempt, *attempt.alignment.pose));
            links.back().strained = conflict_of(attempt.alignment) > straining;
        } else if (trial.initial && refutes(attempt)) {
            links.push_back(bare_link(stations, trial.scans, local_pose(stations, trial.scans, *trial.initial)));
            links.back().kind = Link::kRefuted;
        } else {
            continue;
        }
        links.back().attempt = i;
    }
    return links;
}

Link bare_link(const std::vector<Station>& stations, const IndexPair& scans, const Pose& pose) {
    const Station &source = stations[scans.first], &target = stations[scans.second];
    Link link;
    link.source = scans.first;
    link.target = scans.second;
    link.pose = pose;
    link.centre = (pose * source.position + target.position) / 2;
    link.tolerance = std::max(source.voxel, target.voxel);
    link.radius = std::max((link.centre - target.position).norm(), kLeastRadius * link.tolerance);
    return link;
}

Pose local_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& file_pose) {
    return stations[scans.second].file_from_local.inverse() * file_pose * stations[scans.first].file_from_local;
}

Pose file_pose(const std::vector<Station>& stations, const IndexPair& scans, const Pose& local_pose) {
    return stations[scans.second].file_from_local * local_pose * stations[scans.first].file_from_local.inverse();
}

}  // namespace gravreg::site
