// One Gauss-Newton step of point-to-plane least squares in six degrees of freedom.
#pragma once

#include <optional>

#include "pipeline/pose.hpp"

namespace gravreg {

using Vector6d = Eigen::Matrix<double, 6, 1>;
using Matrix6d = Eigen::Matrix<double, 6, 6>;

/// How a small turn about the origin, then a shift, moves a point at `arm` along `normal`.
inline Vector6d plane_row(const Eigen::Vector3d& arm, const Eigen::Vector3d& normal) {
    Vector6d row;
    row << arm.cross(normal), normal;
    return row;
}

class PlaneEquations {
public:
    /// `distance` is how far the point lies from its plane, along the normal that `row` was made with.
    void add(const Vector6d& row, double distance, double weight) {
        const Vector6d weighted = weight * row;
        matrix_.noalias() += weighted * row.transpose();
        gradient_ += distance * weighted;
    }

    void add(const PlaneEquations& other) {
        matrix_ += other.matrix_;
        gradient_ += other.gradient_;
    }

    /// The motion that best closes the distances, for arms measured from `centre`. `damping` is a share of the mean
    /// stiffness, and holds still whatever the planes leave free.
    Pose solve(const Eigen::Vector3d& centre, double damping) const;

private:
    Matrix6d matrix_ = Matrix6d::Zero();
    Vector6d gradient_ = Vector6d::Zero();
};

struct Mode {
    Vector6d motion;  ///< scaled so that m' mass m = 1
    double ratio;
};

/// The motion m with the least ratio of m' stiffness m to m' mass m.
std::optional<Mode> softest_mode(const Matrix6d& stiffness, const Matrix6d& mass);

}  // namespace gravreg
