#include "report/survey/paint.hpp"

#include <algorithm>
#include <deque>
#include <limits>

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "report/survey/raster.hpp"

namespace gravreg::report {
namespace {

using Ink = Raster::Ink;

constexpr std::size_t kPixelsAStation = 150000, kFewestPixels = 800000, kMostPixels = 6000000;
// Lengths are in metres.
constexpr double kFinestPixel = 0.015;
constexpr float kFloorDepth = 0.15F;  // what is lower is floor, and what is this far under it is another storey
constexpr float kSectionHalf = 0.4F, kSectionBeyond = 3;

/// The slices that a point fills, where the cut runs from 0 to 1 and the point is `thickness` of that deep.
class Slicer {
public:
    explicit Slicer(double thickness)
        : bits_((1U << static_cast<int>(std::clamp<double>(std::round(thickness * Raster::kSlices), 1, 2))) - 1) {}
    std::uint32_t operator()(float depth) const { return bits_ << static_cast<int>(depth * Raster::kSlices); }

private:
    std::uint32_t bits_;
};

/// The lowest point of a scan in each square of the plan, which a cut in the open air follows up and down hill.
class Ground {
public:
    Ground(const site::PlanLayer& layer, const Eigen::Matrix3d& turn, double metre)
        : scale_(1 / (kSquare * metre)), lowest_(kSquares * kSquares, std::numeric_limits<float>::max()) {
        for_each_point(layer, turn, [&](const Eigen::Vector3f& point) {
            float& lowest = lowest_[square_of(point)];
            lowest = std::min(lowest, point.z());
        });
    }

    float under(const Eigen::Vector3f& point) const { return lowest_[square_of(point)]; }

private:
    static constexpr double kSquare = 1.5;
    static constexpr int kSquares = 256;

    int square_of(const Eigen::Vector3f& point) const {
        const auto along = [&](float at) {
            return static_cast<int>(std::clamp(at * scale_ + 0.5F * kSquares, 0.0F, kSquares - 1.0F));
        };
        return along(point.y()) * kSquares + along(point.x());
    }

    float scale_;
    std::vector<float> lowest_;
};

void paint_plan(Raster& raster, const SiteLayout& layout, const Sheet& plan, const Standpoint& here,
                const site::PlanLayer& layer) {
    const Raster::Pen pen(raster, here.station, plan.project(here.position), layer.spacing);
    const auto scale = static_cast<float>(1 / layout.metre);
    const auto dot = [&](const Eigen::Vector3f& point, Ink ink, std::uint32_t slices = 0) {
        pen.dot(point.x(), point.y(), point.head<2>().squaredNorm(), ink, slices);
    };
    if (!layout.cut_at_walls) {
        for_each_point(layer, plan.turn, [&](const Eigen::Vector3f& point) {
            const float turns = point.z() * scale / Raster::kSlices;
            dot(point, Ink::kCut, Slicer(0)(turns - std::floor(turns)));
        });
        return;
    }
    constexpr float kLow = kCutLow, kHigh = kCutHigh;
    const Slicer slices(layer.spacing * scale / (kHigh - kLow));
    const auto cut = [&](const Eigen::Vector3f& point, float height) {
        dot(point, Ink::kCut, slices((height - kLow) / (kHigh - kLow)));
    };
    if (!here.ceiling) {
        const Ground ground(layer, plan.turn, layout.metre);
        for_each_point(layer, plan.turn, [&](const Eigen::Vector3f& point) {
            const float height = (point.z() - ground.under(point)) * scale;
            if (height < kLow) dot(point, Ink::kBackground);
            if (height >= kLow && height < kHigh) cut(point, height);
        });
        return;
    }
    // The ceiling fills in the floor where furniture hid it, and under the tripod.
    const auto floor = static_cast<float>(here.floor - here.position.z());
    const auto ceiling = static_cast<float>((*here.ceiling - here.floor) * scale);
    for_each_point(layer, plan.turn, [&](const Eigen::Vector3f& point) {
        const float height = (point.z() - floor) * scale;
        if (std::abs(height) < kFloorDepth || std::abs(height - ceiling) < kFloorDepth) {
            dot(point, Ink::kBackground);
        } else if (height > 0 && height < kLow) {
            dot(point, Ink::kBeyondCut);
        } else if (height > 0 && height < kHigh) {
            cut(point, height);
        }
    });
}

void paint_section(Raster& raster, const SiteLayout& layout, const Sheet& section, const Standpoint& here,
                   const site::PlanLayer& layer) {
    const Raster::Pen pen(raster, here.station, section.project(here.position), layer.spacing);
    const auto half = static_cast<float>(std::max(kSectionHalf * layout.metre, 4 * raster.pixel()));
    const auto front = static_cast<float>(section.cut - section.turn.row(2) * here.position) + half;
    // Beyond the cut, a room shows its far wall, and the open air all that is in sight.
    const float back = here.ceiling ? 1 + kSectionBeyond / (2 * kSectionHalf) : std::numeric_limits<float>::max();
    const Ink beyond = here.ceiling ? Ink::kBackground : Ink::kBeyondCut;
    const float scale = 1 / (2 * half);
    const Slicer slices(layer.spacing * scale);
    for_each_point(layer, section.turn, [&](const Eigen::Vector3f& point) {
        const float depth = (front - point.z()) * scale;
        if (!(depth >= 0 && depth < back)) return;
        pen.dot(point.x(), point.y(), point.squaredNorm(), depth < 1 ? Ink::kCut : beyond,
                depth < 1 ? slices(depth) : 0);
    });
}

/// Two pixels to the spacing of the points, if the sheet's stations earn that many.
Raster raster_for(const SiteLayout& layout, const Sheet& sheet) {
    std::vector<double> spacings;
    spacings.reserve(sheet.standpoints.size());
    for (const std::size_t i : sheet.standpoints) spacings.push_back(layout.standpoints[i].spacing);
    return {sheet.box, std::max(quantile(spacings, 0.5) / 2, kFinestPixel * layout.metre),
            std::clamp(kPixelsAStation * spacings.size(), kFewestPixels, kMostPixels)};
}

void finish(Sheet& sheet, const Raster& raster) {
    sheet.box = raster.box();
    sheet.image = png_address(raster.picture());
}

}  // namespace

void paint_sheets(SiteLayout& layout, const site::LayerSource& layer_of, int threads) {
    std::deque<Raster> sections;
    for (const Sheet& section : layout.sections) sections.push_back(raster_for(layout, section));
    for (Sheet& plan : layout.plans) {
        Raster raster = raster_for(layout, plan);
        parallel_for(plan.standpoints.size(), threads, 1, [&](std::size_t i) {
            const Standpoint& here = layout.standpoints[plan.standpoints[i]];
            const site::PlanLayer layer = layer_of(here.station);
            paint_plan(raster, layout, plan, here, layer);
            for (std::size_t k = 0; k < sections.size(); ++k) {
                paint_section(sections[k], layout, layout.sections[k], here, layer);
            }
        });
        finish(plan, raster);
    }
    parallel_for(sections.size(), threads, 1, [&](std::size_t k) { finish(layout.sections[k], sections[k]); });
}

}  // namespace gravreg::report
