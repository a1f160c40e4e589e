#include "site/adjust/adjust.hpp"

#include <Eigen/Eigenvalues>
#include <map>
#include <set>

#include "base/statistics.hpp"

namespace gravreg::site {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;

constexpr double kLinkFreedom = 6;
constexpr double kBlunder = 33;  // chi-squared with six degrees of freedom exceeds it once in 100,000
constexpr double kTie = 10;      // between two surprises, is odds of about 150 to 1
/// Errors that a scan brings to all of its links close every loop. Against exact poses, they make the stations' errors
/// 1.6 times what the loops show.
constexpr double kSharedErrors = 1.6;
constexpr std::size_t kLeastRounds = 12;
constexpr int kMostLevelRounds = 20;
constexpr double kLeastLevelShare = 0.1;     // of a link's variance in tilt: the links cannot show less
constexpr double kUnknownLevel = 2e-3;       // radians, where no link compares two scanners
constexpr double kLeastInformation = 1e-12;  // of a link's firmest axis

PoseNetwork::Link weighed(const Link& link) {
    const Eigen::SelfAdjointEigenSolver<Matrix6> axes(link.information);
    const auto firmness = axes.eigenvalues().cwiseMax(kLeastInformation * axes.eigenvalues().maxCoeff());
    return {link.source, link.target, link.pose, link.centre,
            firmness.cwiseSqrt().asDiagonal() * axes.eigenvectors().transpose()};
}

Matrix6 covariance_of(const PoseNetwork::Link& link) {
    // The rows of the whitening are orthogonal.
    const Matrix6 inverse = link.whitening.rowwise().squaredNorm().cwiseInverse().asDiagonal() * link.whitening;
    return inverse.transpose() * inverse;
}

/// What the loops say of the links.
struct Closure {
    VarianceSum sum;
    std::vector<double> surprises;
    std::vector<double> ratios;  ///< of squares to redundancy, for the links that a loop checks

    Closure(const PoseNetwork& network, const NetworkSolution& solution) {
        for (std::size_t i = 0; i < network.links.size(); ++i) {
            const Residual residual = solution.link(i);
            sum.add(residual);
            surprises.push_back(residual.surprise);
            if (residual.redundancy.sum() > 0.1) ratios.push_back(residual.squares.sum() / residual.redundancy.sum());
        }
    }
};

/// Takes weight from the link whose loops close worst, and from any that they cannot tell from it. Returns false if
/// that link is no worse than the others lead one to expect.
bool doubt_worst_link(PoseNetwork& network, const Closure& closure) {
    const double worst = *std::max_element(closure.surprises.begin(), closure.surprises.end());
    VarianceSum others{std::max(closure.sum.squares - worst, 0.0), closure.sum.freedom - kLinkFreedom};
    if (others.freedom < kLinkFreedom / 2) return false;
    // The median, so that several bad links do not hide each other.
    others.squares = std::min(others.squares, 2 * quantile(closure.ratios, 0.5) * others.freedom);
    if (significance(worst, others) < kBlunder) return false;
    const double usual = std::max(others.squares / others.freedom, 1.0);
    for (std::size_t i = 0; i < network.links.size(); ++i) {
        if (closure.surprises[i] < std::min(worst - kTie * usual, 0.999 * worst)) continue;
        network.links[i].inflation *= closure.surprises[i] / usual;
    }
    return true;
}

void weigh_links(PoseNetwork& network) {
    for (std::size_t round = 0;; ++round) {
        const NetworkSolution solution(network);
        const Closure closure(network, solution);
        solution.apply(network);
        if (round < kLeastRounds + network.links.size() / 20 && doubt_worst_link(network, closure)) continue;
        if (closure.sum.freedom > 1) network.loop_factor = closure.sum.squares / closure.sum.freedom;
        // A few loops may close well by chance, so they can only raise the variance.
        network.link_factor = std::max(network.loop_factor.value_or(1), 1.0);
        return;
    }
}

/// Estimates how far the scanners are from one vertical. At first their spread holds the drift of the links too, and
/// each round takes some of that out. What stays is real: a loose tripod, or a vehicle that climbs a hill.
void weigh_verticals(PoseNetwork& network) {
    std::vector<double> tilts;
    tilts.reserve(network.links.size());
    for (const PoseNetwork::Link& link : network.links)
        tilts.push_back(covariance_of(link).diagonal().head<2>().mean());
    const double least = std::sqrt(kLeastLevelShare * network.link_factor * quantile(tilts, 0.5));
    for (int round = 0; round < kMostLevelRounds; ++round) {
        const NetworkSolution solution(network);
        solution.apply(network);
        VarianceSum sum;
        for (std::size_t scan = 0; scan < network.scans.size(); ++scan) sum.add(solution.level(scan));
        if (!(sum.freedom > 0)) return;
        const double before = network.level_sigma;
        network.level_sigma = std::max(before * std::sqrt(sum.squares / sum.freedom), least);
        if (std::abs(network.level_sigma - before) < 0.02 * before) return;
    }
}

PoseNetwork network_of(const std::vector<Pose>& poses, const std::vector<std::size_t>& anchors,
                       const std::vector<Link>& links) {
    PoseNetwork network;
    std::map<std::size_t, std::size_t> frames;
    for (std::size_t scan = 0; scan < poses.size(); ++scan) {
        const std::size_t frame = frames.emplace(anchors[scan], frames.size()).first->second;
        network.scans.push_back({poses[scan], frame, anchors[scan] == scan});
    }
    network.verticals.assign(frames.size(), Eigen::Vector2d::Zero());
    for (const Link& link : links) network.links.push_back(weighed(link));
    return network;
}

/// The scans that a link or an anchor ties to another, in order.
std::vector<std::size_t> tied_scans(const std::vector<std::size_t>& anchors, const std::vector<Link>& links) {
    std::set<std::size_t> tied;
    for (const Link& link : links) tied.insert({link.source, link.target, anchors[link.source], anchors[link.target]});
    return {tied.begin(), tied.end()};
}

void adjust(PoseNetwork& network) {
    settle(network);
    weigh_links(network);
    weigh_verticals(network);
    settle(network);
    // All sigmas grow alike, which moves no pose.
    network.link_factor *= kSharedErrors * kSharedErrors;
    network.level_sigma *= kSharedErrors;
}

}  // namespace

PoseNetwork adjust_links(const std::vector<Pose>& poses, const std::vector<std::size_t>& anchors,
                         const std::vector<Link>& links) {
    PoseNetwork network = network_of(poses, anchors, links);
    if (links.empty()) {
        network.level_sigma = kUnknownLevel;
        return network;
    }
    // A scan without links stays out of the sums, or it would change the last digits of the others' poses.
    const std::vector<std::size_t> tied = tied_scans(anchors, links);
    const auto place_of = [&](std::size_t scan) {
        return static_cast<std::size_t>(std::lower_bound(tied.begin(), tied.end(), scan) - tied.begin());
    };
    std::vector<Pose> tied_poses;
    std::vector<std::size_t> tied_anchors;
    for (const std::size_t scan : tied) {
        tied_poses.push_back(poses[scan]);
        tied_anchors.push_back(place_of(anchors[scan]));
    }
    std::vector<Link> tied_links = links;
    for (Link& link : tied_links) {
        link.source = place_of(link.source);
        link.target = place_of(link.target);
    }
    PoseNetwork part = network_of(tied_poses, tied_anchors, tied_links);
    adjust(part);

    for (std::size_t i = 0; i < tied.size(); ++i) {
        network.scans[tied[i]].pose = part.scans[i].pose;
        network.verticals[network.scans[tied[i]].frame] = part.verticals[part.scans[i].frame];
    }
    for (std::size_t i = 0; i < links.size(); ++i) network.links[i].inflation = part.links[i].inflation;
    network.link_factor = part.link_factor;
    network.loop_factor = part.loop_factor;
    network.level_sigma = part.level_sigma;
    return network;
}

std::vector<Eigen::Matrix3d> place_covariances(const PoseNetwork& network, const std::vector<Eigen::Vector3d>& places) {
    const NetworkSolution solution(network);
    std::vector<Eigen::Matrix3d> covariances;
    covariances.reserve(places.size());
    for (std::size_t scan = 0; scan < places.size(); ++scan) {
        covariances.push_back(solution.covariance(network, scan, places[scan]));
    }
    return covariances;
}

}  // namespace gravreg::site
