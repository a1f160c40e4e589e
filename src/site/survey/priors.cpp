#include "site/survey/priors.hpp"

#include <set>

#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

constexpr double kRoughDegrees = 8;  // two scans' errors together
constexpr double kRoughVoxels = 40;

/// A pose from a file may be rounded. The correction leaves the scan where it was.
Pose rigid(Pose pose) {
    pose.linear() = Eigen::Quaterniond(pose.linear()).normalized().toRotationMatrix();
    return pose;
}

}  // namespace

Priors::Priors(const std::vector<Station>& stations, const Steering& steering)
    : stations_(stations), steering_(steering), places_(stations.size()), rough_(stations.size()) {
    std::set<double> times;
    Eigen::AlignedBox3d spread;
    std::size_t posed = 0;
    double voxel = 0;
    for (std::size_t scan = 0; scan < stations.size(); ++scan) {
        const Station& station = stations[scan];
        if (!station.usable) continue;
        order_.push_back(scan);
        if (station.capture_time) times.insert(*station.capture_time);
        const std::optional<Pose> rough = steering.rough_poses.empty() ? std::nullopt : steering.rough_poses[scan];
        if (!rough) continue;
        const Pose pose = rigid(*rough * station.file_from_local);
        rough_[scan] = pose;
        if (!station.scanner_known) continue;
        spread.extend(pose * station.position);
        voxel = std::max<double>(voxel, station.outline.voxel);
        ++posed;
    }
    if (times.size() == order_.size()) {
        std::sort(order_.begin(), order_.end(),
                  [&](std::size_t a, std::size_t b) { return stations[a].capture_time < stations[b].capture_time; });
    }
    for (std::size_t place = 0; place < order_.size(); ++place) places_[order_[place]] = place;
    idle_ = posed > 1 && spread.sizes().norm() < voxel;
    if (idle_) rough_.assign(stations.size(), std::nullopt);
}

void Priors::reverse_order() {
    std::reverse(order_.begin(), order_.end());
    for (std::size_t place = 0; place < order_.size(); ++place) places_[order_[place]] = place;
}

std::size_t Priors::steps_apart(const IndexPair& scans) const {
    const auto [later, earlier] = ordered(places_[scans.first], places_[scans.second]);
    return later - earlier;
}

std::size_t Priors::stretch_of(const IndexPair& scans) const {
    return std::max(places_[scans.first], places_[scans.second]) / kScansAtHand;
}

std::optional<Pose> Priors::rough_pose(const IndexPair& scans) const {
    const std::optional<Pose>&source = rough_[scans.first], &target = rough_[scans.second];
    if (!source || !target) return std::nullopt;
    return target->inverse() * *source;
}

bool Priors::agrees(const IndexPair& scans, const Pose& pose, const Pose& rough) const {
    const Station &source = stations_[scans.first], &target = stations_[scans.second];
    const double baseline = (rough * source.position - target.position).norm();
    const double slack =
        kRoughVoxels * std::max(source.outline.voxel, target.outline.voxel) + kRoughDegrees / 2 * kDegree * baseline;
    return rotation_error_deg(pose, rough) < kRoughDegrees &&
           (pose * source.position - rough * source.position).norm() < slack;
}

bool Priors::is_given(const Join& join) const {
    const std::optional<Pose> rough = rough_pose(join.scans);
    const auto asks_for_it = [&](const LinkRequest& request) {
        return request.scans == join.scans && request.pose &&
               agrees(join.scans, join.pose, rigid(local_pose(stations_, join.scans, *request.pose)));
    };
    return (rough && agrees(join.scans, join.pose, *rough)) ||
           std::any_of(steering_.requested.begin(), steering_.requested.end(), asks_for_it);
}

double Priors::odds(const Join& join) const {
    const bool in_turn = order_holds_ && steps_apart(join.scans) <= kOrderWindow &&
                         in_sight(stations_[join.scans.first], stations_[join.scans.second], join.pose);
    return is_given(join) ? kGivenPoseOdds : in_turn ? kOrderOdds : 0;
}

double Priors::odds(const Forest& forest, const Join& join) const {
    const auto witnesses = [&](std::size_t side, std::size_t other) {
        const std::vector<std::size_t>& members = forest.members(side);
        return std::count_if(members.begin(), members.end(), [&](std::size_t scan) {
            const IndexPair scans = ordered(scan, other);
            const std::optional<Pose> rough = rough_pose(scans);
            return rough && agrees(scans, forest.under(join, scans), *rough);
        });
    };
    // One rough pose may be a blunder, but hardly one that its whole group shares. They drift together, though, so
    // they multiply the odds by their number, and not by each other's odds.
    const auto [first, second] = join.scans;
    const auto least = std::min(witnesses(first, second), witnesses(second, first));
    const double own = is_given(join) ? kGivenPoseOdds : order_holds_ && continues_walk(forest, join) ? kOrderOdds : 0;
    return own + std::log(std::max(static_cast<double>(least), 1.0));
}

}  // namespace gravreg::site
