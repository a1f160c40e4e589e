// Named points on the map, and where the scans see them.
#pragma once

#include <Eigen/Core>

#include "site/layout.hpp"

namespace gravreg::site {

struct ControlPoint {
    std::string name;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< easting, northing, height
    std::optional<double> plan_sigma;                    ///< along each axis, if the file gives it
    std::optional<double> height_sigma;
    bool check = false;  ///< to be kept out of the fit
};

struct Pick {
    std::size_t scan = 0;
    std::size_t point = 0;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();  ///< in the scan's file
};

struct Control {
    std::vector<ControlPoint> points;
    std::vector<Pick> picks;
    std::optional<double> sigma;  ///< of a point that has none of its own
    std::optional<double> pick_sigma;
    bool apply_scale = false;

    /// Failing the very name, one that differs in letter case alone.
    std::optional<std::size_t> find_point(const std::string& name) const;
};

/// `columns` gives their order, such as {"point", "northing", "easting", "height"}. If it is empty, the file must have
/// a header. Throws NoHeaderError, io::FileError, and RequestError for `columns` that lack one of those four.
std::vector<ControlPoint> read_control_points(const fs::path& path, const std::vector<std::string>& columns,
                                              const io::ReadOptions& options);

/// Rows of scan, point, x, y and z. Throws io::FileError.
std::vector<Pick> read_picks(const fs::path& path, const Scene& scene, const Control& control,
                             const io::ReadOptions& options);

}  // namespace gravreg::site
