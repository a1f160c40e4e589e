#include "site/survey/adjust.hpp"

#include <ceres/autodiff_cost_function.h>
#include <ceres/problem.h>
#include <ceres/rotation.h>
#include <ceres/solver.h>

#include <Eigen/Cholesky>

namespace gravreg::site {
namespace {

using Matrix6 = Eigen::Matrix<double, 6, 6>;
/// An angle-axis turn and then a shift, applied in the scan's own frame, where both stay small.
using Correction = std::array<double, 6>;

template <typename T>
struct Motion {
    Eigen::Quaternion<T> turn;
    Eigen::Matrix<T, 3, 1> shift;

    static Motion of(const T* correction) {
        std::array<T, 4> wxyz;
        ceres::AngleAxisToQuaternion(correction, wxyz.data());
        return {{wxyz[0], wxyz[1], wxyz[2], wxyz[3]}, {correction[3], correction[4], correction[5]}};
    }
    static Motion of(const Pose& pose) {
        return {Eigen::Quaterniond(pose.linear()).cast<T>(), pose.translation().cast<T>()};
    }
    Motion operator*(const Motion& other) const { return {turn * other.turn, turn * other.shift + shift}; }
    Motion inverse() const { return {turn.conjugate(), -(turn.conjugate() * shift)}; }
};

/// S with S'S = information, which may be singular.
Matrix6 square_root(const Matrix6& information) {
    const Eigen::LDLT<Matrix6> factors(information);
    const Matrix6 permutation = factors.transpositionsP() * Matrix6::Identity();
    return factors.vectorD().cwiseMax(0).cwiseSqrt().asDiagonal() * Matrix6(factors.matrixU()) * permutation;
}

struct LinkCost {
    Pose start;  ///< source to target, before the corrections
    Pose link_inverse;
    Eigen::Vector3d centre;
    Matrix6 weights;

    template <typename T>
    bool operator()(const T* source, const T* target, T* residuals) const {
        using M = Motion<T>;
        // What would have to follow the link's pose to give the adjusted one.
        const M error = M::of(target).inverse() * M::of(start) * M::of(source) * M::of(link_inverse);
        const std::array<T, 4> wxyz = {error.turn.w(), error.turn.x(), error.turn.y(), error.turn.z()};
        Eigen::Matrix<T, 6, 1> misfit;
        ceres::QuaternionToAngleAxis(wxyz.data(), misfit.data());
        misfit.template tail<3>() = error.turn * centre.cast<T>() + error.shift - centre.cast<T>();
        Eigen::Map<Eigen::Matrix<T, 6, 1>> weighted(residuals);
        weighted = weights * misfit;
        return true;
    }
};

}  // namespace

std::vector<Pose> adjust_poses(std::vector<Pose> poses, const std::vector<std::size_t>& groups,
                               const std::vector<Link>& links) {
    if (links.empty()) return poses;
    std::vector<Correction> corrections(poses.size());
    ceres::Problem problem;
    for (const Link& link : links) {
        auto* cost = new LinkCost{poses[link.target].inverse() * poses[link.source], link.pose.inverse(), link.centre,
                                  square_root(link.information)};
        problem.AddResidualBlock(new ceres::AutoDiffCostFunction<LinkCost, 6, 6, 6>(cost), nullptr,
                                 corrections[link.source].data(), corrections[link.target].data());
        for (const std::size_t scan : {link.source, link.target}) {
            if (groups[scan] == scan) problem.SetParameterBlockConstant(corrections[scan].data());
        }
    }
    ceres::Solver::Options options;
    options.linear_solver_type = ceres::SPARSE_NORMAL_CHOLESKY;
    // Eigen's factorisation calls no BLAS, whose rounding may vary with the machine and its threads.
    if (ceres::IsSparseLinearAlgebraLibraryTypeAvailable(ceres::EIGEN_SPARSE)) {
        options.sparse_linear_algebra_library_type = ceres::EIGEN_SPARSE;
    }
    options.logging_type = ceres::SILENT;
    options.initial_trust_region_radius = 1e12;  // the start is close, and damping would stall the long, soft modes
    options.function_tolerance = 1e-12;
    options.parameter_tolerance = 1e-12;
    ceres::Solver::Summary summary;
    ceres::Solve(options, &problem, &summary);
    if (!summary.IsSolutionUsable()) throw std::runtime_error("the adjustment failed: " + summary.message);

    for (std::size_t scan = 0; scan < poses.size(); ++scan) {
        const auto motion = Motion<double>::of(corrections[scan].data());
        poses[scan] = poses[scan] * Eigen::Translation3d(motion.shift) * motion.turn;
    }
    return poses;
}

}  // namespace gravreg::site
