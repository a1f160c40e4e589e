#include "pipeline/diagnose/outline.hpp"

#include <Eigen/Eigenvalues>

#include "base/statistics.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostPoints = 24000;
/// Thinned points come along a space-filling curve, so most runs of them are one patch of surface.
constexpr std::size_t kRun = 12;
constexpr double kLevelCosine = 0.95;
constexpr double kUprightCosine = 0.3;

Eigen::Vector3d normal_of_run(const Eigen::Vector3d* points) {
    const Eigen::Map<const Eigen::Matrix<double, 3, kRun>> run(points->data());
    const Eigen::Matrix<double, 3, kRun> centred = run.colwise() - run.rowwise().mean();
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
    solver.computeDirect(centred * centred.transpose());
    const Eigen::Vector3d& spread = solver.eigenvalues();
    const bool flat = spread[0] < 0.05 * spread[1] && spread[1] > 0.01 * spread[2];
    return flat ? Eigen::Vector3d(solver.eigenvectors().col(0)) : Eigen::Vector3d::Zero();
}

}  // namespace

Outline::Outline(const Scan& scan) : up_(scan.file_from_local().linear().col(2)) {
    const Points& thinned = scan.thinned(kMostPoints);
    points_.resize(thinned.size() / kRun * kRun);
    if (points_.empty()) return;
    for (std::size_t i = 0; i < points_.size(); ++i)
        points_[i] = scan.file_from_local().linear() * thinned[i].cast<double>();
    for (int axis = 0; axis < 3; ++axis) {
        std::vector<double> values = heights(Eigen::Vector3d::Unit(axis));
        const double middle = quantile(values, 0.5);
        for (Eigen::Vector3d& point : points_) point[axis] -= middle;
    }
    for (std::size_t i = 0; i < points_.size(); i += kRun) normals_.push_back(normal_of_run(&points_[i]));
}

std::vector<double> Outline::heights(const Eigen::Vector3d& up) const {
    std::vector<double> values(points_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = points_[i].dot(up);
    return values;
}

bool Outline::is_level(std::size_t point, const Eigen::Vector3d& up) const {
    return std::abs(normals_[point / kRun].dot(up)) > kLevelCosine;
}

double Outline::radius(const Eigen::Vector3d& up) const {
    std::vector<double> distances(points_.size());
    for (std::size_t i = 0; i < distances.size(); ++i) distances[i] = points_[i].cross(up).norm();
    return quantile(distances, 0.5);
}

double Outline::height(const Eigen::Vector3d& up) const {
    std::vector<double> values = heights(up);
    return quantile(values, 0.97) - quantile(values, 0.03);
}

double Outline::levelness(const Eigen::Vector3d& up) const {
    double sum = 0;
    double flat = 0;
    for (const Eigen::Vector3d& normal : normals_) {
        if (normal.isZero()) continue;
        const double cosine = std::abs(normal.dot(up));
        sum += cosine > kLevelCosine ? 1 : (cosine > kUprightCosine ? -1 : 0);
        ++flat;
    }
    return sum / std::max(flat, 1.0);
}

double Outline::uprightness(const Eigen::Vector3d& up) const {
    std::array<double, 2> sums{};
    std::array<double, 2> counts{};
    for (std::size_t i = 0; i < points_.size(); ++i) {
        sums[is_level(i, up)] += points_[i].dot(up);
        ++counts[is_level(i, up)];
    }
    const double whole = height(up);
    return counts[0] > 0 && counts[1] > 0 && whole > 0 ? (sums[0] / counts[0] - sums[1] / counts[1]) / whole : 0;
}

double likeness(const Outline& a, const Eigen::Vector3d& a_up, const Outline& b, const Eigen::Vector3d& b_up,
                double bin) {
    constexpr int kBins = 128;
    // Square roots of shares, so that their product is the Bhattacharyya coefficient. A point is shared by two bins.
    const auto profile = [bin](const Outline& outline, const Eigen::Vector3d& up) {
        Eigen::Array<double, 2, kBins> shares = Eigen::Array<double, 2, kBins>::Zero();
        for (std::size_t i = 0; i < outline.points_.size(); ++i) {
            const double place = outline.points_[i].dot(up) / bin + kBins / 2.0;
            if (!(place >= 0 && place < kBins - 1)) continue;
            const int low = static_cast<int>(place);
            shares(outline.is_level(i, up), low) += low + 1 - place;
            shares(outline.is_level(i, up), low + 1) += place - low;
        }
        return (shares / static_cast<double>(outline.points_.size())).sqrt().eval();
    };
    const auto first = profile(a, a_up);
    const auto second = profile(b, b_up);
    double best = 0;
    for (int shift = 0; shift < kBins / 2; ++shift) {
        const int common = kBins - shift;
        best = std::max({best, (first.leftCols(common) * second.rightCols(common)).sum(),
                         (first.rightCols(common) * second.leftCols(common)).sum()});
    }
    return best;
}

}  // namespace gravreg
