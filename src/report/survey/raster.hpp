// A picture of many scans, each in its colour. They may be drawn at once and in any order, with the same result.
#pragma once

#include <Eigen/Geometry>
#include <atomic>
#include <cstdint>
#include <vector>

#include "report/picture.hpp"

namespace gravreg::report {

Colour station_colour(std::size_t station);

class Raster {
public:
    /// The cut is this many slices deep. A surface that crosses it fills several, and is drawn darkest.
    static constexpr int kSlices = 8;

    /// Each hides those before it.
    enum class Ink : std::uint32_t { kBackground = 1, kBeyondCut, kCut };

    /// With pixels of the size asked for, or as much larger as `most_pixels` needs.
    Raster(const Eigen::AlignedBox2d& box, double pixel, std::size_t most_pixels);

    const Eigen::AlignedBox2d& box() const { return box_; }
    double pixel() const { return pixel_; }
    Picture picture() const;

    /// Draws for one station. Of two with the same ink, a pixel shows the station that is nearer.
    class Pen {
    public:
        Pen(Raster& raster, std::size_t station, const Eigen::Vector2d& position, double spacing);

        /// A point at (x, y) from the station. `slices` has a bit for each slice of the cut that it fills.
        void dot(float x, float y, float range_squared, Ink ink, std::uint32_t slices = 0) const;

    private:
        Raster& raster_;
        std::uint32_t colour_;
        float column_, row_, scale_;
        int size_;
    };

private:
    Eigen::AlignedBox2d box_;
    double pixel_;
    int width_, height_;
    /// From the top bit down: ink (2), nearness (18), colour (4), slices (8).
    std::vector<std::atomic<std::uint32_t>> cells_;
};

}  // namespace gravreg::report
