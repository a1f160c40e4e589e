#include "pipeline/plane_equations.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace gravreg {

Pose PlaneEquations::solve(const Eigen::Vector3d& centre, double damping) const {
    Matrix6d damped = matrix_;
    damped.diagonal().head<3>().array() += damping * matrix_.diagonal().head<3>().mean();
    damped.diagonal().tail<3>().array() += damping * matrix_.diagonal().tail<3>().mean();
    const Vector6d step = damped.ldlt().solve(-gradient_);
    Pose motion = Pose::Identity();
    if (!step.allFinite()) return motion;
    motion.linear() = Eigen::Quaterniond(2, step[0], step[1], step[2]).normalized().toRotationMatrix();
    motion.translation() = centre + step.tail<3>() - motion.linear() * centre;
    return motion;
}

std::optional<Mode> softest_mode(const Matrix6d& stiffness, const Matrix6d& mass) {
    const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6d> solver(stiffness, mass);
    if (solver.info() != Eigen::Success || !solver.eigenvectors().allFinite()) return std::nullopt;
    return Mode{solver.eigenvectors().col(0), solver.eigenvalues()[0]};
}

}  // namespace gravreg
