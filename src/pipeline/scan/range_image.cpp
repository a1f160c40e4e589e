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
    Points points;
    for (const Band& band : pyramid.bands(kWidestPixel, pyramid.surface().voxel)) {
        points.clear();
        for (const Eigen::Vector3f& point : band.level->points) {
            if (band.holds(point - viewpoint, band.level->voxel)) points.push_back(point);
        }
        gk_range_draw(packed(points), points.size(), viewpoint.data(), kBallVoxels * band.level->voxel, ranges_.data());
    }
    gk_range_bridge(ranges_.data());
    gk_range_widen(ranges_.data());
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
