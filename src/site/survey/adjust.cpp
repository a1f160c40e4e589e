#include "site/survey/adjust.hpp"

#include <Eigen/SparseCholesky>
#include <map>

namespace gravreg::site {
namespace {

constexpr std::size_t kLeastLevelled = 8;  // fewer scans show too little of how level they are, and hardly drift
constexpr int kLevelRounds = 4;
constexpr double kLeastVariance = 1e-14;
constexpr int kMostSteps = 20;
constexpr double kSettled = 1e-9;   // of the squared residuals: a step that gains less is the last
constexpr double kDamping = 1e-14;  // of the diagonal: enough for an axis that no link holds, too little to slow a step

using Vector6 = Eigen::Matrix<double, 6, 1>;
using Matrix6 = Eigen::Matrix<double, 6, 6>;

/// The matrix of x -> v cross x.
Eigen::Matrix3d cross(const Eigen::Vector3d& v) {
    return (Eigen::Matrix3d() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

/// The linearised problem of one group. Each scan but the first has six unknowns: a turn and then a shift in its own
/// frame, where both stay small. The last two are x and y of the vertical, which is unknown in the group's frame.
class NormalEquations {
public:
    explicit NormalEquations(const std::vector<std::size_t>& members)
        : gradient_(Eigen::VectorXd::Zero(static_cast<Eigen::Index>(6 * members.size()) - 4)) {
        for (std::size_t i = 0; i < members.size(); ++i) starts_[members[i]] = 6 * static_cast<Eigen::Index>(i) - 6;
    }

    /// The misfit is what would have to follow the link's pose to give `pose`, taken about the link's centre.
    void add_link(const Link& link, const Pose& pose) {
        const Eigen::Vector3d in_source = link.pose.inverse() * link.centre, in_target = pose * in_source;
        const Eigen::AngleAxisd turn(pose.linear() * link.pose.linear().transpose());
        const Vector6 misfit = (Vector6() << turn.angle() * turn.axis(), in_target - link.centre).finished();
        Matrix6 by_source = Matrix6::Zero(), by_target = -Matrix6::Identity();
        by_source.topLeftCorner<3, 3>() = by_source.bottomRightCorner<3, 3>() = pose.linear();
        by_source.bottomLeftCorner<3, 3>() = -pose.linear() * cross(in_source);
        by_target.bottomLeftCorner<3, 3>() = cross(in_target);
        add({{starts_.at(link.source), by_source}, {starts_.at(link.target), by_target}}, link.information, misfit);
    }

    /// A scan's z axis is a measurement of the vertical.
    void add_level(std::size_t scan, const Pose& pose, double weight) {
        const Eigen::Matrix3d by_turn = -pose.linear() * cross(Eigen::Vector3d::UnitZ());
        const Eigen::Matrix2d identity = Eigen::Matrix2d::Identity();
        add({{starts_.at(scan), by_turn.topRows<2>()}, {gradient_.size() - 2, -identity}}, weight * identity,
            pose.linear().col(2).head<2>());
    }

    /// Takes one Gauss-Newton step, and returns the sum of the squared, weighted residuals that it should leave.
    double step(std::vector<Pose>& poses) const {
        Eigen::SparseMatrix<double> matrix(gradient_.size(), gradient_.size());
        matrix.setFromTriplets(entries_.begin(), entries_.end());
        Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors;
        factors.setShift(kDamping, 1 + kDamping).compute(matrix);
        if (factors.info() != Eigen::Success) throw std::runtime_error("the links leave the adjustment undetermined");
        const Eigen::VectorXd change = factors.solve(-gradient_);
        for (const auto& [scan, start] : starts_) {
            if (start < 0) continue;
            const Eigen::Vector3d turn = change.segment<3>(start), shift = change.segment<3>(start + 3);
            poses[scan] = poses[scan] * Eigen::Translation3d(shift) * Eigen::AngleAxisd(turn.norm(), turn.normalized());
        }
        return squares_ + gradient_.dot(change);
    }

private:
    /// Of a residual, by the unknowns from `start` on. A negative start belongs to the scan that stays.
    struct Derivative {
        Eigen::Index start;
        Eigen::MatrixXd matrix;
    };

    void add(const std::vector<Derivative>& derivatives, const Eigen::MatrixXd& weights,
             const Eigen::VectorXd& residual) {
        squares_ += residual.dot(weights.lazyProduct(residual));
        for (const Derivative& left : derivatives) {
            if (left.start < 0) continue;
            const Eigen::MatrixXd weighted = left.matrix.transpose().lazyProduct(weights);
            gradient_.segment(left.start, weighted.rows()) += weighted.lazyProduct(residual);
            for (const Derivative& right : derivatives) {
                if (right.start >= 0) add_block(left.start, right.start, weighted.lazyProduct(right.matrix));
            }
        }
    }

    void add_block(Eigen::Index top, Eigen::Index left, const Eigen::MatrixXd& block) {
        for (Eigen::Index column = 0; column < block.cols(); ++column) {
            for (Eigen::Index row = 0; row < block.rows(); ++row) {
                entries_.emplace_back(top + row, left + column, block(row, column));
            }
        }
    }

    std::map<std::size_t, Eigen::Index> starts_;  ///< of each scan's unknowns
    std::vector<Eigen::Triplet<double, Eigen::Index>> entries_;
    Eigen::VectorXd gradient_;
    double squares_ = 0;
};

/// Moves the poses of one group, whose first member stays. Returns the sum of the squared, weighted residuals. Loops
/// have shown that the links agree, so the start is close and needs no trust region.
double solve(const std::vector<std::size_t>& members, const std::vector<Link>& links, double level_weight,
             std::vector<Pose>& poses) {
    double before = std::numeric_limits<double>::infinity();
    for (int steps = 1;; ++steps) {
        NormalEquations equations(members);
        for (const Link& link : links) equations.add_link(link, poses[link.target].inverse() * poses[link.source]);
        for (const std::size_t scan : members) equations.add_level(scan, poses[scan], level_weight);
        const double after = equations.step(poses);
        if (std::abs(before - after) <= kSettled * (1 + after) || steps == kMostSteps) return after;
        before = after;
    }
}

/// How far the scanners are from level, as a variance about each axis. The links' own tilts give the least that it can
/// be. The spread over the whole group is larger if the scanners lean together, as on a vehicle that climbs a hill.
double level_variance(const std::vector<std::size_t>& members, const std::vector<Link>& links,
                      const std::vector<Pose>& poses) {
    double between_neighbours = 0, spread = 0;
    for (const Link& link : links) between_neighbours += link.pose.linear().col(2).head<2>().squaredNorm();
    Eigen::Vector3d mean = Eigen::Vector3d::Zero();
    for (const std::size_t scan : members) mean += poses[scan].linear().col(2) / members.size();
    for (const std::size_t scan : members) spread += (poses[scan].linear().col(2) - mean).squaredNorm();
    return std::max({between_neighbours / (4.0 * links.size()), spread / (2.0 * (members.size() - 1)), kLeastVariance});
}

void adjust_group(const std::vector<std::size_t>& members, const std::vector<Link>& links, std::vector<Pose>& poses) {
    const double squares = solve(members, links, 0, poses);
    if (members.size() < kLeastLevelled) return;
    // Links are less precise than they claim, as their residuals are correlated; the loops show by how much.
    const double spare = 6.0 * (static_cast<double>(links.size() + 1) - static_cast<double>(members.size()));
    const double link_variance = spare > 0 ? std::max(squares / spare, 1.0) : 1;
    // At first the spread holds the drift too, and each round takes some of that out.
    for (int round = 0; round < kLevelRounds; ++round) {
        solve(members, links, link_variance / level_variance(members, links, poses), poses);
    }
}

}  // namespace

std::vector<Pose> adjust_poses(std::vector<Pose> poses, const std::vector<std::size_t>& groups,
                               const std::vector<Link>& links) {
    std::map<std::size_t, std::vector<std::size_t>> members;
    std::map<std::size_t, std::vector<Link>> group_links;
    for (std::size_t scan = 0; scan < groups.size(); ++scan) members[groups[scan]].push_back(scan);
    for (const Link& link : links) group_links[groups[link.source]].push_back(link);
    for (const auto& [group, its_links] : group_links) adjust_group(members.at(group), its_links, poses);
    return poses;
}

}  // namespace gravreg::site
