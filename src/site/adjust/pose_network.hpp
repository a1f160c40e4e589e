// The unknowns of a survey, and everything that measures them.
#pragma once

#include <optional>

#include "base/pose.hpp"
#include "site/adjust/least_squares.hpp"

namespace gravreg::site {

/// Each scan has a pose. Links measure one pose against another, a scan's z axis measures the vertical, picks tie
/// scans to points, and control ties the points to the map.
struct PoseNetwork {
    struct Scan {
        Pose pose = Pose::Identity();
        std::size_t frame = 0;  ///< which of `verticals` is that of the frame that `pose` leads into
        bool fixed = false;
    };
    struct Link {
        std::size_t source = 0;
        std::size_t target = 0;
        Pose pose = Pose::Identity();
        Eigen::Vector3d centre = Eigen::Vector3d::Zero();  ///< in the target
        /// Takes a turn and shift about the centre to six independent errors of unit variance.
        Eigen::Matrix<double, 6, 6> whitening = Eigen::Matrix<double, 6, 6>::Identity();
        double inflation = 1;  ///< of its variance, for a link whose loops do not close
    };
    struct Point {
        Eigen::Vector3d given;  ///< on the map, from an origin among the points
        Eigen::Vector3d sigma;
        Eigen::Vector3d estimate;
        bool active = true;  ///< whether `given` counts
    };
    struct Pick {
        std::size_t scan = 0;
        std::size_t point = 0;
        Eigen::Vector3d position;  ///< in the scan
        double sigma = 0;
        bool active = true;
    };
    /// What is known of the map beforehand.
    struct Map {
        std::size_t frame = 0;
        double lean_sigma = 0;  ///< of the scanners' common vertical from the map's
        bool lean_active = true;
        double usual_shrink = 1;  ///< scan length over map length
        double shrink_sigma = 0;
        std::optional<std::size_t> keeps_heading;  ///< the scan that does, if no two points give one
    };

    std::vector<Scan> scans;
    std::vector<Eigen::Vector2d> verticals;  ///< x and y of the scanners' common z axis, in each frame
    std::vector<Link> links;
    std::vector<Point> points;
    std::vector<Pick> picks;
    std::optional<Map> map;
    double shrink = 1;

    // What the stated variances are multiplied by.
    double link_factor = 1;
    double plan_factor = 1;
    double height_factor = 1;
    std::optional<double> loop_factor;  ///< what the loops alone say of link_factor
    double level_sigma = 1;             ///< of a scan's z axis from the common one, in radians
};

/// One Gauss-Newton step, and what it leaves of each observation.
class NetworkSolution {
public:
    explicit NetworkSolution(const PoseNetwork& network);

    /// Takes the step. Returns whether it was too small to matter.
    bool apply(PoseNetwork& network) const;

    Residual link(std::size_t index) const { return residual(index); }
    Residual level(std::size_t scan) const { return residual(first_level_ + scan); }
    Residual point(std::size_t index) const { return residual(first_point_ + index); }
    Residual pick(std::size_t index) const { return residual(first_pick_ + index); }
    Residual lean() const { return residual(first_prior_); }
    double deviance() const { return solution_.deviance(); }
    double shrink_variance() const;
    /// Of a place in a scan, in the frame that the scan's pose leads into.
    Eigen::Matrix3d covariance(const PoseNetwork& network, std::size_t scan, const Eigen::Vector3d& place) const;

private:
    Residual residual(std::size_t index) const { return solution_.residual(observations_[index]); }

    std::vector<Observation> observations_;
    LeastSquares solution_;
    std::size_t first_level_;
    std::size_t first_point_;
    std::size_t first_pick_;
    std::size_t first_prior_;
};

/// The sum of some rows' squares and redundancies. Their ratio estimates what their variance should be multiplied by.
struct VarianceSum {
    double squares = 0;
    double freedom = 0;

    void add(const Residual& residual) { add(residual, 0, residual.squares.size()); }
    void add(const Residual& residual, Eigen::Index first, Eigen::Index rows) {
        squares += residual.squares.segment(first, rows).sum();
        freedom += residual.redundancy.segment(first, rows).sum();
    }
};

/// Takes steps until they are too small to matter.
void settle(PoseNetwork& network);

/// How unlikely a `surprise` is when the variance is known only from the `others`: about chi-squared if they are many,
/// and less if they are few. The stated variance counts as a few more of them, and as the least that it can be.
double significance(double surprise, const VarianceSum& others);

/// The matrix of x -> v cross x.
Eigen::Matrix3d cross_matrix(const Eigen::Vector3d& v);

}  // namespace gravreg::site
