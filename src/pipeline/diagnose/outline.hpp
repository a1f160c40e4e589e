// Cheap statistics of a scan's size and of which way is up in it, by which guesses are screened.
#pragma once

#include "pipeline/scan/scan.hpp"

namespace gravreg {

/// Directions are unit vectors in the file's axes.
class Outline {
public:
    explicit Outline(const Scan& scan);

    bool empty() const { return points_.empty(); }
    /// As the scan was loaded.
    const Eigen::Vector3d& up() const { return up_; }
    /// The median distance of its surface from its middle, across `up`.
    double radius(const Eigen::Vector3d& up) const;
    /// From the low to the high end of its surface, without the last few per cent.
    double height(const Eigen::Vector3d& up) const;
    /// The share of its flat surface that is level, less the share that slants. It is highest about the vertical.
    double levelness(const Eigen::Vector3d& up) const;
    /// How far the rest lies above the level surface, as a share of the height. Things stand on the ground.
    double uprightness(const Eigen::Vector3d& up) const;

    /// From 0 to 1: how alike two scans' level surface, and the rest, are spread over height, at the best offset.
    friend double likeness(const Outline& a, const Eigen::Vector3d& a_up, const Outline& b, const Eigen::Vector3d& b_up,
                           double bin);

private:
    std::vector<double> heights(const Eigen::Vector3d& up) const;
    bool is_level(std::size_t point, const Eigen::Vector3d& up) const;

    Eigen::Vector3d up_;
    std::vector<Eigen::Vector3d> points_;   ///< about their median
    std::vector<Eigen::Vector3d> normals_;  ///< of each run of points; zero where that is not flat
};

}  // namespace gravreg
