#include "report/view.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>

#include "report/html.hpp"

namespace gravreg::report {
namespace {

constexpr int kSlices = 32;
constexpr std::size_t kBoundsSample = 5000;
constexpr double kMargin = 1.08;
constexpr int kWidestDot = 4;

}  // namespace

Box core_bounds(const Points& points, const Pose& pose, double trim) {
    if (points.empty()) return {};
    std::array<std::vector<double>, 3> values;
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / kBoundsSample) {
        const Eigen::Vector3d moved = pose * points[i].cast<double>();
        for (int axis = 0; axis < 3; ++axis) values[axis].push_back(moved[axis]);
    }
    Box box;
    for (int axis = 0; axis < 3; ++axis) {
        std::vector<double>& sorted = values[axis];
        std::sort(sorted.begin(), sorted.end());
        const auto cut = static_cast<std::size_t>(trim * sorted.size());
        box.min()[axis] = sorted[cut];
        box.max()[axis] = sorted[sorted.size() - 1 - cut];
    }
    return box;
}

double long_axis(const std::vector<Eigen::Vector2d>& points) {
    Eigen::Vector2d mean = Eigen::Vector2d::Zero();
    for (const Eigen::Vector2d& point : points) mean += point / points.size();
    Eigen::Matrix2d scatter = Eigen::Matrix2d::Zero();
    for (const Eigen::Vector2d& point : points) scatter += (point - mean) * (point - mean).transpose();
    return std::atan2(2 * scatter(0, 1), scatter(0, 0) - scatter(1, 1)) / 2;
}

Pose yaw_pose(double angle) {
    return Pose(Eigen::AngleAxisd(angle, Eigen::Vector3d::UnitZ()));
}

View::View(const Box& box, int width, int height)
    : box_(box.isEmpty() ? Box(Eigen::Vector3d::Zero()) : box),
      width_(width),
      height_(height),
      pixel_(kMargin * std::max(box_.sizes().x() / width, box_.sizes().y() / height)) {
    if (!(pixel_ > 0)) pixel_ = 1;
}

Eigen::Vector2d View::project(const Eigen::Vector3d& point) const {
    const Eigen::Vector3d offset = (point - box_.center()) / pixel_;
    return {width_ / 2.0 + offset.x(), height_ / 2.0 - offset.y()};
}

std::vector<std::uint8_t> View::shades(const Points& points, const Pose& pose, double spacing, bool clip) const {
    std::vector<std::uint32_t> slices(static_cast<std::size_t>(width_) * height_);
    const int dot = static_cast<int>(std::clamp<double>(std::round(spacing / pixel_), 1, kWidestDot));
    const double slice = box_.sizes().z() > 0 ? box_.sizes().z() / kSlices : 1;
    for (const Eigen::Vector3f& point : points) {
        const Eigen::Vector3d moved = pose * point.cast<double>();
        const Eigen::Vector2d at = project(moved).array() - (dot - 1) / 2.0;
        const double depth = (moved.z() - box_.min().z()) / slice;
        if (!(at.x() >= 0 && at.y() >= 0 && at.x() < width_ - dot + 1 && at.y() < height_ - dot + 1)) continue;
        if (clip && (depth < 0 || depth > kSlices)) continue;
        const std::uint32_t bit = 1U << static_cast<int>(std::clamp<double>(depth, 0, kSlices - 1));
        const int corner = static_cast<int>(at.y()) * width_ + static_cast<int>(at.x());
        for (int row = 0; row < dot; ++row) {
            for (int column = 0; column < dot; ++column) slices[corner + row * width_ + column] |= bit;
        }
    }
    std::vector<std::uint8_t> counts(slices.size());
    for (std::size_t i = 0; i < slices.size(); ++i) {
        if (slices[i] != 0) counts[i] = std::bitset<kSlices>(slices[i]).count();
    }
    return counts;
}

std::string View::scale_bar(const std::string& unit_text) const {
    const double length = round_down_nicely(pixel_ * width_ / 5);
    const Eigen::Vector2d start(14, height_ - 12), end = start + Eigen::Vector2d(length / pixel_, 0);
    const std::string number = fixed(length, std::clamp(static_cast<int>(-std::floor(std::log10(length))), 0, 12));
    return svg_line(start, end, "stroke='#1c2530' stroke-width='3'") +
           svg_text(start - Eigen::Vector2d(0, 8), unit_text.empty() ? number : number + ' ' + unit_text);
}

std::string View::html(const Picture& picture, const std::string& alt_text, const std::string& overlay_svg) const {
    const std::string width = std::to_string(width_), height = std::to_string(height_);
    return "<div class='view'><img width='" + width + "' height='" + height + "' alt='" + escape(alt_text) + "' src='" +
           png_address(picture) + "'><svg font-size='17' viewBox='0 0 " + width + ' ' + height + "'>" + overlay_svg +
           "</svg></div>";
}

double round_down_nicely(double value) {
    const double power = std::pow(10.0, std::floor(std::log10(value)));
    if (value >= 5 * power) return 5 * power;
    return value >= 2 * power ? 2 * power : power;
}

std::string svg_line(const Eigen::Vector2d& from, const Eigen::Vector2d& to, const std::string& attributes) {
    return "<path d='M" + fixed(from.x(), 1) + ' ' + fixed(from.y(), 1) + 'L' + fixed(to.x(), 1) + ' ' +
           fixed(to.y(), 1) + "' " + attributes + "/>";
}

std::string svg_text(const Eigen::Vector2d& at, const std::string& text, const std::string& attributes) {
    return "<text x='" + fixed(at.x(), 1) + "' y='" + fixed(at.y(), 1) + "' " + attributes + '>' + escape(text) +
           "</text>";
}

}  // namespace gravreg::report
