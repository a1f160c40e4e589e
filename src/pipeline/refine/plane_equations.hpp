// One Gauss-Newton step of point-to-plane least squares in six degrees of freedom.
#pragma once

#include <optional>

#include "base/pose.hpp"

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

/// A turn about `centre` and then a shift, from their six small numbers.
Pose small_motion(const Vector6d& step, const Eigen::Vector3d& centre);

struct Mode {
    Vector6d motion;  ///< scaled so that the squares of the points' movements sum to 1
    double ratio;     ///< the share of the points that resist it
    bool is_turn;
};

/// How points on planes resist a small motion.
class Stiffness {
public:
    /// Takes each scan's own normal at the point: their noise then averages out, where squaring one would make a bare
    /// floor seem to resist a slide.
    void add(const Eigen::Vector3d& arm, const Eigen::Vector3d& normal, const Eigen::Vector3d& other_normal);
    /// For a motion m, the points resist with m' H m while they move by m' M m in all. This has the least ratio.
    std::optional<Mode> softest() const;

private:
    Matrix6d resistance_ = Matrix6d::Zero();
    Eigen::Matrix3d inertia_ = Eigen::Matrix3d::Zero();
    double count_ = 0;
};

}  // namespace gravreg
