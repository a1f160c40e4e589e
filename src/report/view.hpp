// Looking at points along one axis: framing, shading and the scale bar.
#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <string>
#include <vector>

#include "pipeline/scan/scan.hpp"
#include "report/picture.hpp"

namespace gravreg::report {

using Box = Eigen::AlignedBox3d;

/// Holds all but `trim` of the moved points at each end of each axis. Empty without points.
Box core_bounds(const Points& points, const Pose& pose, double trim);

/// The angle about z from the x axis to the direction in which the points spread most, within a quarter turn.
double long_axis(const std::vector<Eigen::Vector2d>& points);

/// A turn about z.
Pose yaw_pose(double angle);

/// Looks down the z axis, with x to the right and y up.
class View {
public:
    /// The largest picture of `box` that fits. Its z range is what shades() slices.
    View(const Box& box, int width, int height);

    int width() const { return width_; }
    int height() const { return height_; }
    double pixel() const { return pixel_; }
    Eigen::Vector2d project(const Eigen::Vector3d& point) const;

    /// How many of 32 slices of depth hold points, pixel by pixel: 1 for ground, 2 under a ceiling, many at a wall.
    /// A point covers a square of side `spacing`. With `clip`, points outside the z range are left out.
    std::vector<std::uint8_t> shades(const Points& points, const Pose& pose, double spacing, bool clip) const;

    /// SVG in pixel coordinates. `unit_text` follows the number.
    std::string scale_bar(const std::string& unit_text) const;
    /// The picture, with `overlay_svg` over it in pixel coordinates.
    std::string html(const Picture& picture, const std::string& alt_text, const std::string& overlay_svg) const;

private:
    Box box_;
    int width_;
    int height_;
    double pixel_;
};

/// The largest of 1, 2 and 5 times a power of ten that does not exceed `value`.
double round_down_nicely(double value);

std::string svg_line(const Eigen::Vector2d& from, const Eigen::Vector2d& to, const std::string& attributes);
std::string svg_text(const Eigen::Vector2d& at, const std::string& text, const std::string& attributes = "");

}  // namespace gravreg::report
