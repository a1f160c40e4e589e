#include "pipeline/refine/plane_equations.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace gravreg {

Pose PlaneEquations::solve(const Eigen::Vector3d& centre, double damping) const {
    Matrix6d damped = matrix_;
    damped.diagonal().head<3>().array() += damping * matrix_.diagonal().head<3>().mean();
    damped.diagonal().tail<3>().array() += damping * matrix_.diagonal().tail<3>().mean();
    return small_motion(damped.ldlt().solve(-gradient_), centre);
}

Pose small_motion(const Vector6d& step, const Eigen::Vector3d& centre) {
    Pose motion = Pose::Identity();
    if (!step.allFinite()) return motion;
    motion.linear() = Eigen::Quaterniond(2, step[0], step[1], step[2]).normalized().toRotationMatrix();
    motion.translation() = centre + step.tail<3>() - motion.linear() * centre;
    return motion;
}

void Stiffness::add(const Eigen::Vector3d& arm, const Eigen::Vector3d& normal, const Eigen::Vector3d& other_normal) {
    resistance_ += plane_row(arm, normal) * plane_row(arm, other_normal).transpose();
    inertia_ += arm.squaredNorm() * Eigen::Matrix3d::Identity() - arm * arm.transpose();
    ++count_;
}

std::optional<Mode> Stiffness::softest() const {
    Matrix6d movement = Matrix6d::Identity() * count_;
    movement.topLeftCorner<3, 3>() = inertia_ + 1e-9 * inertia_.trace() * Eigen::Matrix3d::Identity();
    const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6d> solver((resistance_ + resistance_.transpose()) / 2,
                                                                    movement);
    if (solver.info() != Eigen::Success || !solver.eigenvectors().allFinite()) return std::nullopt;
    const Vector6d motion = solver.eigenvectors().col(0);
    return Mode{motion, std::max(solver.eigenvalues()[0], 0.0),
                motion.head<3>().dot(inertia_ * motion.head<3>()) > 0.5};
}

}  // namespace gravreg
