#include "report/survey/raster.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstring>

namespace gravreg::report {
namespace {

constexpr double kLongestSide = 16000;            // browsers refuse much more
constexpr int kNarrowestDot = 2, kWidestDot = 4;  // a line of one pixel fades when the whole sheet is shown
constexpr std::size_t kSlicesOfAWall = 3;
constexpr std::uint32_t kSliceBits = 0xFF;

constexpr std::array<Colour, 12> kColours = {{{31, 119, 200},
                                              {232, 113, 10},
                                              {38, 153, 66},
                                              {208, 44, 48},
                                              {136, 84, 196},
                                              {0, 166, 176},
                                              {222, 84, 170},
                                              {158, 158, 20},
                                              {140, 86, 64},
                                              {44, 62, 148},
                                              {222, 170, 0},
                                              {84, 110, 122}}};
constexpr Colour kDark = {20, 26, 34};
constexpr std::size_t kShades = 4;

double pixel_for(const Eigen::Vector2d& size, double pixel, std::size_t most_pixels) {
    return std::max({pixel, std::sqrt(size.prod() / most_pixels), size.maxCoeff() / kLongestSide});
}

}  // namespace

Colour station_colour(std::size_t station) {
    return kColours[station % kColours.size()];
}

Raster::Raster(const Eigen::AlignedBox2d& box, double pixel, std::size_t most_pixels)
    : box_(box),
      pixel_(pixel_for(box.sizes(), pixel, most_pixels)),
      width_(1 + static_cast<int>(box.sizes().x() / pixel_)),
      height_(1 + static_cast<int>(box.sizes().y() / pixel_)),
      cells_(static_cast<std::size_t>(width_) * height_) {
    box_.max() = box_.min() + pixel_ * Eigen::Vector2d(width_, height_);
}

Raster::Pen::Pen(Raster& raster, std::size_t station, const Eigen::Vector2d& position, double spacing)
    : raster_(raster),
      colour_(station % kColours.size()),
      column_((position.x() - raster.box_.min().x()) / raster.pixel_),
      row_((raster.box_.max().y() - position.y()) / raster.pixel_),
      scale_(1 / raster.pixel_),
      size_(std::clamp<double>(std::round(spacing / raster.pixel_), kNarrowestDot, kWidestDot)) {}

void Raster::Pen::dot(float x, float y, float range_squared, Ink ink, std::uint32_t slices) const {
    const int size = size_ + (ink == Ink::kBackground);  // overlapping, so that a floor has no holes
    const float left = column_ + x * scale_ - 0.5F * (size - 1), top = row_ - y * scale_ - 0.5F * (size - 1);
    if (!(left >= 0 && top >= 0 && left < raster_.width_ - size + 1 && top < raster_.height_ - size + 1)) return;
    std::uint32_t range_bits = 0;  // those of a positive float sort as it does
    std::memcpy(&range_bits, &range_squared, sizeof range_bits);
    const std::uint32_t claim =
        static_cast<std::uint32_t>(ink) << 30 | (~range_bits >> 13 & 0x3FFFF) << 12 | colour_ << 8;
    auto* cells = raster_.cells_.data() + static_cast<int>(top) * raster_.width_ + static_cast<int>(left);
    for (int row = 0; row < size; ++row, cells += raster_.width_) {
        for (int column = 0; column < size; ++column) {
            std::uint32_t old = cells[column].load(std::memory_order_relaxed), merged = 0;
            do {
                merged = std::max(old & ~kSliceBits, claim) | ((old | slices) & kSliceBits);
            } while (merged != old && !cells[column].compare_exchange_weak(old, merged, std::memory_order_relaxed));
        }
    }
}

Picture Raster::picture() const {
    Picture picture{width_, height_, {kWhite}, std::vector<std::uint8_t>(cells_.size())};
    for (const Colour& colour : kColours) {
        picture.palette.insert(picture.palette.end(), {blend(kWhite, colour, 0.1), blend(kWhite, colour, 0.3),
                                                       blend(kWhite, colour, 0.55), blend(kDark, colour, 0.4)});
    }
    for (std::size_t i = 0; i < cells_.size(); ++i) {
        const std::uint32_t cell = cells_[i].load(std::memory_order_relaxed), slices = cell & kSliceBits;
        if (cell == 0) continue;
        const bool wall = slices != 0 && std::bitset<kSlices>(slices).count() >= kSlicesOfAWall;
        picture.pixels[i] = (cell >> 8 & 0xF) * kShades + (cell >> 30) + wall;
    }
    return picture;
}

}  // namespace gravreg::report
