#include "site/adjust/pose_network.hpp"

#include <cmath>

namespace gravreg::site {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;
using Vector6 = Eigen::Matrix<double, 6, 1>;

constexpr int kMostSteps = 20;
constexpr double kSettledTurn = 1e-7;  // the problem is linear in all but the turns, so the next would be its square
constexpr double kHeadingSigma = 1e-8;
constexpr double kStatedFreedom = 4;

// The unknowns: for each scan a turn and then a shift in its own frame, where both stay small; then x and y of each
// vertical; each point; and the shrink.

Eigen::Index scan_start(std::size_t scan) {
    return static_cast<Eigen::Index>(6 * scan);
}

Eigen::Index vertical_start(const PoseNetwork& network, std::size_t frame) {
    return scan_start(network.scans.size()) + static_cast<Eigen::Index>(2 * frame);
}

Eigen::Index point_start(const PoseNetwork& network, std::size_t point) {
    return vertical_start(network, network.verticals.size()) + static_cast<Eigen::Index>(3 * point);
}

Eigen::Index shrink_start(const PoseNetwork& network) {
    return point_start(network, network.points.size());
}

Observation::Term by_scan(const PoseNetwork& network, std::size_t scan, const SmallMatrix& derivative) {
    return {scan_start(scan), derivative * (network.scans[scan].fixed ? 0 : 1)};
}

/// How a place in a scan moves with it.
Observation::Term by_place(const PoseNetwork& network, std::size_t scan, const Eigen::Vector3d& place) {
    const Eigen::Matrix3d turn = network.scans[scan].pose.linear();
    return by_scan(network, scan, (Eigen::Matrix<double, 3, 6>() << -turn * cross_matrix(place), turn).finished());
}

/// The misfit is what would have to follow the link's pose to give that of the scans, taken about the link's centre.
Observation observe(const PoseNetwork& network, const PoseNetwork::Link& link) {
    const Pose pose = network.scans[link.target].pose.inverse() * network.scans[link.source].pose;
    const Eigen::Vector3d in_source = link.pose.inverse() * link.centre, in_target = pose * in_source;
    const Eigen::AngleAxisd turn(pose.linear() * link.pose.linear().transpose());
    const Vector6 misfit = (Vector6() << turn.angle() * turn.axis(), in_target - link.centre).finished();
    Matrix6 by_source = Matrix6::Zero(), by_target = -Matrix6::Identity();
    by_source.topLeftCorner<3, 3>() = by_source.bottomRightCorner<3, 3>() = pose.linear();
    by_source.bottomLeftCorner<3, 3>() = -pose.linear() * cross_matrix(in_source);
    by_target.bottomLeftCorner<3, 3>() = cross_matrix(in_target);
    return {{by_scan(network, link.source, Matrix6(link.whitening * by_source)),
             by_scan(network, link.target, Matrix6(link.whitening * by_target))},
            Vector6(link.whitening * misfit),
            SmallVector::Constant(6, std::sqrt(network.link_factor * link.inflation))};
}

Observation observe_level(const PoseNetwork& network, std::size_t index) {
    const PoseNetwork::Scan& scan = network.scans[index];
    SmallMatrix by_turn = SmallMatrix::Zero(2, 6);
    by_turn.leftCols(3) = (-scan.pose.linear() * cross_matrix(Eigen::Vector3d::UnitZ())).eval().topRows(2);
    return {{by_scan(network, index, by_turn), {vertical_start(network, scan.frame), -SmallMatrix::Identity(2, 2)}},
            scan.pose.linear().col(2).head<2>() - network.verticals[scan.frame],
            SmallVector::Constant(2, network.level_sigma)};
}

Eigen::Vector3d control_factors(const PoseNetwork& network) {
    return Eigen::Vector3d(network.plan_factor, network.plan_factor, network.height_factor).cwiseSqrt();
}

Observation observe_point(const PoseNetwork& network, std::size_t index) {
    const PoseNetwork::Point& point = network.points[index];
    // The two are one place, unless one is wildly wrong; and that one must not get the leverage to scale the site.
    const Eigen::Vector3d seen = point.estimate / network.shrink;
    const Eigen::Vector3d arm = seen.norm() < point.given.norm() ? seen : point.given;
    return {{{point_start(network, index), SmallMatrix::Identity(3, 3)}, {shrink_start(network), -arm}},
            point.estimate - network.shrink * point.given,
            point.sigma.cwiseProduct(control_factors(network)),
            point.active};
}

Observation observe(const PoseNetwork& network, const PoseNetwork::Pick& pick) {
    return {
        {by_place(network, pick.scan, pick.position), {point_start(network, pick.point), -SmallMatrix::Identity(3, 3)}},
        network.scans[pick.scan].pose * pick.position - network.points[pick.point].estimate,
        pick.sigma * control_factors(network),
        pick.active};
}

/// Of unknowns that should have a known value, and are off by `residual`.
Observation prior(Eigen::Index start, const SmallVector& residual, double sigma, bool active = true) {
    const Eigen::Index rows = residual.size();
    return {{{start, SmallMatrix::Identity(rows, rows)}}, residual, SmallVector::Constant(rows, sigma), active};
}

std::vector<Observation> observe_all(const PoseNetwork& network) {
    std::vector<Observation> all;
    all.reserve(network.links.size() + network.scans.size() + network.points.size() + network.picks.size());
    for (const PoseNetwork::Link& link : network.links) all.push_back(observe(network, link));
    for (std::size_t i = 0; i < network.scans.size(); ++i) all.push_back(observe_level(network, i));
    for (std::size_t i = 0; i < network.points.size(); ++i) all.push_back(observe_point(network, i));
    for (const PoseNetwork::Pick& pick : network.picks) all.push_back(observe(network, pick));
    if (!network.map) return all;
    const PoseNetwork::Map& map = *network.map;
    all.push_back(
        prior(vertical_start(network, map.frame), network.verticals[map.frame], map.lean_sigma, map.lean_active));
    all.push_back(
        prior(shrink_start(network), SmallVector::Constant(1, network.shrink - map.usual_shrink), map.shrink_sigma));
    if (map.keeps_heading)
        all.push_back(prior(scan_start(*map.keeps_heading) + 2, SmallVector::Zero(1), kHeadingSigma));
    return all;
}

}  // namespace

NetworkSolution::NetworkSolution(const PoseNetwork& network)
    : observations_(observe_all(network)),
      solution_(shrink_start(network) + 1, observations_),
      first_level_(network.links.size()),
      first_point_(first_level_ + network.scans.size()),
      first_pick_(first_point_ + network.points.size()),
      first_prior_(first_pick_ + network.picks.size()) {}

bool NetworkSolution::apply(PoseNetwork& network) const {
    const Eigen::VectorXd& step = solution_.step();
    double largest = 0;
    for (std::size_t i = 0; i < network.scans.size(); ++i) {
        if (network.scans[i].fixed) continue;
        const Eigen::Vector3d turn = step.segment<3>(scan_start(i)), shift = step.segment<3>(scan_start(i) + 3);
        Pose& pose = network.scans[i].pose;
        pose = pose * Eigen::Translation3d(shift) * Eigen::AngleAxisd(turn.norm(), turn.normalized());
        largest = std::max(largest, turn.norm());
    }
    for (std::size_t i = 0; i < network.verticals.size(); ++i) {
        network.verticals[i] += step.segment<2>(vertical_start(network, i));
    }
    for (std::size_t i = 0; i < network.points.size(); ++i) {
        network.points[i].estimate += step.segment<3>(point_start(network, i));
    }
    network.shrink += step[shrink_start(network)];
    return largest < kSettledTurn;
}

double NetworkSolution::shrink_variance() const {
    return solution_.covariance(observations_[first_prior_ + 1].terms)(0, 0);
}

Eigen::Matrix3d NetworkSolution::covariance(const PoseNetwork& network, std::size_t scan,
                                            const Eigen::Vector3d& place) const {
    return solution_.covariance({by_place(network, scan, place)});
}

void settle(PoseNetwork& network) {
    for (int steps = 0; steps < kMostSteps; ++steps) {
        if (NetworkSolution(network).apply(network)) return;
    }
}

double significance(double surprise, const VarianceSum& others) {
    const double freedom = others.freedom + kStatedFreedom;
    return freedom * std::log1p(surprise / std::max(others.squares + kStatedFreedom, freedom));
}

Eigen::Matrix3d cross_matrix(const Eigen::Vector3d& v) {
    return (Eigen::Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

}  // namespace gravreg::site
