#include "site/survey/station.hpp"

#include <algorithm>

#include "site/survey/cell_key.hpp"

namespace gravreg::site {
namespace {

constexpr double kLeastCell = 5;  // voxels
constexpr std::size_t kMostCells = 16000;
constexpr std::size_t kSampleSize = 600;

}  // namespace

Footprint::Footprint(const Points& points, double voxel) {
    if (points.empty() || !(voxel > 0)) return;
    for (cell_ = kLeastCell * voxel;; cell_ *= 1.5) {
        cells_.clear();
        for (const Eigen::Vector3f& point : points) {
            const std::uint32_t key = key_of(point.cast<double>());
            if (cells_.empty() || cells_.back() != key) cells_.push_back(key);
        }
        std::sort(cells_.begin(), cells_.end());
        cells_.erase(std::unique(cells_.begin(), cells_.end()), cells_.end());
        if (cells_.size() <= kMostCells) break;
    }
    cells_.shrink_to_fit();
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / kSampleSize) sample_.push_back(points[i]);
}

std::uint32_t Footprint::key_of(const Eigen::Vector3d& point) const {
    return static_cast<std::uint32_t>(
        cell_key(cell_index(point.x(), cell_), cell_index(point.y(), cell_), cell_index(point.z(), cell_)));
}

double Footprint::share_on(const Footprint& other, const Pose& pose) const {
    if (sample_.empty()) return 0;
    const auto lands = [&](const Eigen::Vector3f& point) {
        return std::binary_search(other.cells_.begin(), other.cells_.end(), other.key_of(pose * point.cast<double>()));
    };
    return static_cast<double>(std::count_if(sample_.begin(), sample_.end(), lands)) / sample_.size();
}

Station station_from(const Sketch& sketch) {
    Station station;
    station.usable = !sketch.points.empty() && sketch.voxel > 0;
    station.file_from_local = sketch.file_from_local;
    station.scanner_known = sketch.scanner.has_value();
    if (sketch.scanner) {
        station.position = sketch.scanner->cast<double>();
    } else {
        for (const Eigen::Vector3f& point : sketch.points)
            station.position += point.cast<double>() / sketch.points.size();
    }
    station.voxel = sketch.voxel;
    station.footprint = Footprint(sketch.points, sketch.voxel);
    return station;
}

double predicted_overlap(const Station& source, const Station& target, const Pose& pose) {
    return std::max(source.footprint.share_on(target.footprint, pose),
                    target.footprint.share_on(source.footprint, pose.inverse()));
}

}  // namespace gravreg::site
