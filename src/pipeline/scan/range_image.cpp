#include "pipeline/scan/range_image.hpp"

namespace gravreg {

RangeImage::RangeImage(const Eigen::Vector3f& viewpoint, int columns)
    : viewpoint_(viewpoint),
      columns_(columns),
      ranges_(static_cast<std::size_t>(columns * columns / 2), std::numeric_limits<float>::infinity()) {}

RangeImage::RangeImage(const Pyramid& pyramid, const Eigen::Vector3f& viewpoint)
    : RangeImage(viewpoint, GK_RANGE_COLUMNS) {
    constexpr float kWidestPixel = 8.0F / GK_RANGE_COLUMNS;
    constexpr float kBallVoxels = 0.7F;  // closes the gaps between centroids
    std::array<Eigen::Vector3f, 1024> kept;
    for (const Band& band : pyramid.bands(kWidestPixel, pyramid.surface().voxel)) {
        const Points& points = band.level->points;
        for (std::size_t first = 0; first < points.size(); first += kept.size()) {
            std::size_t count = 0;
            for (std::size_t i = first; i < std::min(points.size(), first + kept.size()); ++i) {
                if (band.holds(points[i] - viewpoint, band.level->voxel)) kept[count++] = points[i];
            }
            gk_range_draw(kept[0].data(), count, viewpoint.data(), kBallVoxels * band.level->voxel, ranges_.data());
        }
    }
    gk_range_bridge(ranges_.data());
    gk_range_widen(ranges_.data());
}

Eigen::Vector3f RangeImage::end_of(int pixel) const {
    const float range = ranges_[static_cast<std::size_t>(pixel)];
    if (std::isinf(range)) return Eigen::Vector3f::Zero();
    // This undoes gk_range_pixel.
    const int row = pixel / columns_, column = pixel % columns_;
    const float quarter = 0.25F * static_cast<float>(columns_);
    const float around = (static_cast<float>(column) + 0.5F) / quarter - 2, turn = 1 - std::abs(around);
    const float rise = (static_cast<float>(row) + 0.5F) / quarter - 1;
    const Eigen::Vector2f level = Eigen::Vector2f(std::copysign(1 - std::abs(turn), -around), turn).normalized();
    return range * Eigen::Vector3f(level.x(), level.y(), rise / (1 - std::abs(rise))).normalized();
}

RangeImage RangeImage::reduced(int factor) const {
    RangeImage small(viewpoint_, columns_ / factor);
    for (int row = 0; row < columns_ / 2; ++row) {
        const float* from = ranges_.data() + row * columns_;
        float* to = small.ranges_.data() + row / factor * small.columns_;
        for (int column = 0; column < small.columns_; ++column, from += factor) {
            to[column] = std::min(to[column], *std::min_element(from, from + factor));
        }
    }
    return small;
}

}  // namespace gravreg
