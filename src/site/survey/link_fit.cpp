#include "site/survey/link_fit.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace gravreg::site {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;

constexpr double kCloseMetres = 0.006;
constexpr double kLeastRadius = 30;  // voxels
constexpr double kLeastRms = 1e-6;   // voxels
constexpr double kMostSoftening = 30;

/// A link's firmest axis rests on wide, clean surfaces, whose errors average out. One that is much looser rests on a
/// few poles, trunks or ledges, which each scanner sees from its own side, and that bias is the same in every block of
/// the overlap. So an axis's variance grows by as many times as its sigma exceeds that of the firmest.
Matrix6 softened(const Matrix6& information, double radius) {
    Eigen::Matrix<double, 6, 1> lengths;  // how far each turn and shift moves the overlap
    lengths << radius, radius, radius, 1, 1, 1;
    const Eigen::SelfAdjointEigenSolver<Matrix6> axes(lengths.cwiseInverse().asDiagonal() * information *
                                                      lengths.cwiseInverse().asDiagonal());
    Eigen::Matrix<double, 6, 1> firmness = axes.eigenvalues().cwiseMax(0);
    const double firmest = firmness.maxCoeff();
    for (double& axis : firmness) axis *= std::max(std::sqrt(axis / firmest), 1 / kMostSoftening);
    const Matrix6 motions = lengths.asDiagonal() * axes.eigenvectors();
    return motions * firmness.asDiagonal() * motions.transpose();
}

}  // namespace

Link link_from_fit(const std::vector<Station>& stations, const IndexPair& scans, const Pose& pose, const Fit& fit) {
    const Station &source = stations[scans.first], &target = stations[scans.second];
    const double voxel = std::max(source.voxel, target.voxel);
    Link link;
    std::tie(link.source, link.target) = scans;
    link.pose = pose;
    const double holds_shift = fit.information.bottomRightCorner<3, 3>().trace();
    if (!(holds_shift > 0)) {  // there was no fine fit, so the pose is good to about a voxel
        link.centre = (pose * source.position + target.position) / 2;
        link.radius = std::max((link.centre - target.position).norm(), kLeastRadius * voxel);
        link.tolerance = voxel;
        link.information /= voxel * voxel;
        link.information.topLeftCorner<3, 3>() *= link.radius * link.radius;
        return link;
    }
    const Pose local_from_file = target.file_from_local.inverse();
    link.centre = local_from_file * fit.centre;
    // The turn block sums |r x n|^2 and the shift block |n|^2, so their ratio is a mean squared lever arm.
    link.radius = std::max(std::sqrt(fit.information.topLeftCorner<3, 3>().trace() / holds_shift), voxel);
    link.tolerance = std::clamp(5 * fit.rms, voxel / 2, 2 * voxel);
    Matrix6 turn = Matrix6::Zero();
    turn.topLeftCorner<3, 3>() = turn.bottomRightCorner<3, 3>() = local_from_file.linear();
    link.information = turn * softened(fit.information, link.radius) * turn.transpose() * fit.weight /
                       std::pow(std::max(fit.rms, kLeastRms * voxel), 2);
    return link;
}

LinkRow row_from_fit(const IndexPair& scans, const Fit& fit, double overlap, const Unit& unit) {
    LinkRow row;
    std::tie(row.source, row.target) = scans;
    row.rms = fit.rms;
    row.overlap = overlap;
    row.weakest_strength = fit.weakest_strength;
    const auto close = std::count_if(fit.residuals.begin(), fit.residuals.end(),
                                     [&](float residual) { return residual * unit.metres <= kCloseMetres; });
    row.within_6mm = fit.residuals.empty() ? 0 : static_cast<double>(close) / fit.residuals.size();
    return row;
}

}  // namespace gravreg::site
