// All rays leave one point, so the search structure is a grid over their azimuth: each sector lists its shapes from
// near to far, and a column draws them into a depth buffer, each over the rows that it can cover.
#include "scanner.hpp"

#include <algorithm>
#include <optional>

#include "hits.hpp"
#include "reflections.hpp"

#include "base/parallel.hpp"

namespace gravreg::sim {
namespace {

constexpr double kLowest = -60 * kDegree;
constexpr double kField = 150 * kDegree;
constexpr int kSectors = 720;
constexpr int kTrialRows = 75;
constexpr int kRaysInBatch = 1 << 19;
constexpr std::size_t kNoiseValues = 1 << 14;
// A beam that straddles an edge returns a range between the two surfaces, if they are close behind each other.
constexpr double kMixedLeast = 0.15, kMixedMost = 1.5, kMixedShare = 0.15, kMixedJump = 8;

/// A shape as one scanner sees it.
struct Target {
    const Shape* shape;
    Affine to_unit;      ///< from the scanner's frame
    double nearest;      ///< no hit is closer
    double left, right;  ///< azimuths, which may lie outside [0, 2 pi)
    double low, high;    ///< elevations
};

Target bound(const Shape& shape, const Affine& place) {
    const bool flat = shape.form == Form::kTriangle;
    const Vec3 centre = flat ? place.point({0.3, 0.3, 0}) : place.origin;
    const double azimuth = std::atan2(centre.y, centre.x);
    const Vec3 ahead = heading(azimuth);
    double near = kMiss, far = 0, bottom = kMiss, top = -kMiss, left = 0, right = 0;
    for (int corner = 0; corner < (flat ? 3 : 8); ++corner) {
        const Vec3 bits{double(corner & 1), double(corner >> 1 & 1), double(corner >> 2)};
        const Vec3 p = place.point(flat ? bits : 2 * bits - Vec3{1, 1, 1});
        const double angle = std::atan2(cross(ahead, p).z, dot(ahead, p));
        left = std::min(left, angle);
        right = std::max(right, angle);
        near = std::min(near, std::max(0.0, dot(ahead, p)));
        far = std::max(far, std::sqrt(p.x * p.x + p.y * p.y));
        bottom = std::min(bottom, p.z);
        top = std::max(top, p.z);
    }
    if (right - left >= kPi) left = -kPi, right = kPi;  // it surrounds the scanner's axis
    return {&shape,
            inverse(place),
            std::hypot(near, std::max({0.0, bottom, -top})),
            azimuth + left,
            azimuth + right,
            std::atan2(bottom, bottom < 0 ? near : far),
            std::atan2(top, top > 0 ? near : far)};
}

/// The rays of one sweep, on a grid of azimuth and elevation.
struct Raster {
    explicit Raster(double wanted_rays)
        : rows(std::max(2, static_cast<int>(std::lround(std::sqrt(wanted_rays * kField / (2 * kPi)))))),
          columns(std::max(2, static_cast<int>(std::lround(wanted_rays / rows)))),
          row_step(kField / rows) {
        for (int row = 0; row < rows; ++row) elevations.push_back(heading(kLowest + (row + 0.5) * row_step));
    }

    double azimuth(int column) const { return (column + 0.5) * 2 * kPi / columns; }
    /// The first row at or above an elevation.
    int row_from(double elevation) const {
        return std::clamp(static_cast<int>(std::ceil((elevation - kLowest) / row_step - 0.5)), 0, rows);
    }

    int rows, columns;
    double row_step;
    std::vector<Vec3> elevations;  ///< cosine in x, sine in y
};

class View {
public:
    View(const Scene& scene, int station) : range_(scene.range), seed_(hash(scene.seed, station)), sectors_(kSectors) {
        const Affine from_world = inverse(scene.stations.at(station));
        const auto take = [&](const Scene& from) {
            for (Shape shape : from.shapes) {
                if (shape.seen_by != kEveryStation && shape.seen_by != station) continue;
                const Affine& place = shape.place = from_world * shape.place;
                if (norm(place.origin) > range_ + norm(place.x) + norm(place.y) + norm(place.z)) continue;
                shapes_.push_back(shape);
            }
        };
        take(scene);
        if (scene.moving) take(scene.moving(station));
        for (const Shape& shape : shapes_) targets_.push_back(bound(shape, shape.place));
        if (std::any_of(shapes_.begin(), shapes_.end(), [](const Shape& shape) { return shape.specular > 0; })) {
            reflections_.emplace(shapes_);
        }
        std::stable_sort(targets_.begin(), targets_.end(),
                         [](const Target& a, const Target& b) { return a.nearest < b.nearest; });
        for (std::size_t index = 0; index < targets_.size(); ++index) {
            const int first = sector_of(targets_[index].left);
            const int last = std::min(sector_of(targets_[index].right), first + kSectors - 1);
            for (int sector = first; sector <= last; ++sector) sectors_[sector % kSectors].push_back(index);
        }
    }

    std::uint64_t ray_seed(int column, int row) const { return hash(seed_, std::uint64_t(column) << 32 | row); }

    /// The range in each row of a column, or kMiss.
    std::vector<double> cast(const Raster& raster, int column) const {
        std::vector<double> depth(raster.rows, range_);
        std::vector<const Target*> met(raster.rows, nullptr);
        const double azimuth = raster.azimuth(column);
        const Vec3 ahead = heading(azimuth);
        for (const std::size_t index : sectors_[sector_of(azimuth) % kSectors]) {
            const Target& target = targets_[index];
            const Shape& shape = *target.shape;
            const Vec3 o = target.to_unit.origin, level = target.to_unit.direction(ahead), rise = target.to_unit.z;
            const auto draw = [&](auto hit) {
                for (int row = raster.row_from(target.low), end = raster.row_from(target.high); row < end; ++row) {
                    if (depth[row] <= target.nearest) continue;
                    const double t = hit(raster.elevations[row].x * level + raster.elevations[row].y * rise, row);
                    if (t > 0 && t < depth[row]) depth[row] = t, met[row] = &target;
                }
            };
            switch (shape.form) {
                case Form::kBox:
                    draw([&](const Vec3& d, int row) {
                        const bool through = shape.clear > 0 && passes(shape, hash(ray_seed(column, row), index));
                        return through ? kMiss : hit_box(o, d);
                    });
                    break;
                case Form::kTube:
                    draw([&](const Vec3& d, int) { return hit_tube(o, d); });
                    break;
                case Form::kBall:
                    draw([&](const Vec3& d, int) { return through_ball(o, d).in; });
                    break;
                case Form::kTriangle:
                    draw([&](const Vec3& d, int) { return hit_triangle(o, d); });
                    break;
                case Form::kFoliage:
                    draw([&](const Vec3& d, int row) {
                        return hit_foliage(through_ball(o, d), shape.free_path, hash(ray_seed(column, row), index));
                    });
                    break;
            }
        }
        for (int row = 0; row < raster.rows; ++row) {
            if (met[row] == nullptr || met[row]->shape->dark) {
                depth[row] = kMiss;
            } else if (const Shape& shape = *met[row]->shape; reflections_ && shape.specular > 0) {
                const std::uint64_t bits = hash(ray_seed(column, row), met[row] - targets_.data());
                if (!reflects(shape, bits)) continue;
                const Vec3 ray = raster.elevations[row].x * ahead + up(raster.elevations[row].y);
                depth[row] += reflections_->follow(shape, depth[row] * ray, ray, range_ - depth[row], bits);
            }
        }
        return depth;
    }

    /// The share of rays that return, from a coarse sweep.
    double return_rate() const {
        const Raster trial(kTrialRows * kTrialRows * 2 * kPi / kField);
        double returns = 1;
        for (int column = 0; column < trial.columns; ++column) {
            for (const double range : cast(trial, column)) returns += range != kMiss;
        }
        return returns / (trial.rows * trial.columns);
    }

private:
    /// Not yet wrapped; positive from -2 pi on.
    static int sector_of(double azimuth) { return static_cast<int>((azimuth / (2 * kPi) + 2) * kSectors); }

    double range_;
    std::uint64_t seed_;
    std::vector<Shape> shapes_;  ///< those in reach, in the scanner's frame
    std::vector<Target> targets_;
    std::optional<Reflections> reflections_;
    std::vector<std::vector<std::size_t>> sectors_;
};

/// Box-Muller draws, each with its negative so that the noise has no bias.
std::vector<double> noise_table(double deviation) {
    Random random(0);
    std::vector<double> table;
    while (table.size() < kNoiseValues) {
        const double radius = deviation * std::sqrt(-2 * std::log(to_fraction(random.bits())));
        const double value = radius * std::cos(random.within(kPi));
        table.insert(table.end(), {value, -value});
    }
    return table;
}

/// The range of a row, now and then drawn towards the row before it where an edge lies between them.
double mixed_range(const std::vector<double>& depth, int row, std::uint64_t bits) {
    if (row < 2) return depth[row];
    const double jump = depth[row - 1] - depth[row], size = std::abs(jump), draw = to_fraction(bits);
    // A surface seen at a grazing angle also gives long steps, but one after another.
    const bool edge =
        size > kMixedLeast && size < kMixedMost && size > kMixedJump * std::abs(depth[row - 2] - depth[row - 1]);
    return edge && draw < kMixedShare ? depth[row] + jump * draw / kMixedShare : depth[row];
}

}  // namespace

void sweep(const Scene& scene, int station, const Vec3& offset, const ScanOptions& options, const PointSink& sink) {
    const View view(scene, station);
    const Raster raster(static_cast<double>(options.points) / view.return_rate());
    const std::vector<double> noise = noise_table(options.noise);
    const auto measure = [&](int column, std::vector<double>& xyz) {
        const std::vector<double> depth = view.cast(raster, column);
        const Vec3 ahead = heading(raster.azimuth(column));
        xyz.resize(3 * depth.size());
        double* out = xyz.data();
        for (int row = 0; row < raster.rows; ++row) {
            Vec3 point;
            if (depth[row] != kMiss) {
                const std::uint64_t bits = view.ray_seed(column, row);
                const double range =
                    options.noise > 0 ? mixed_range(depth, row, bits) + noise[bits % kNoiseValues] : depth[row];
                point = offset + range * (raster.elevations[row].x * ahead + up(raster.elevations[row].y));
            } else if (!options.no_returns) {
                continue;
            }
            *out++ = point.x, *out++ = point.y, *out++ = point.z;
        }
        xyz.resize(out - xyz.data());
    };

    const int batch = std::min(raster.columns, kRaysInBatch / raster.rows + 1);
    std::vector<std::vector<double>> columns(batch);
    for (int first = 0; first < raster.columns; first += batch) {
        const int count = std::min(batch, raster.columns - first);
        parallel_for(count, options.threads > 0 ? options.threads : default_threads(), 1,
                     [&](std::size_t i) { measure(first + static_cast<int>(i), columns[i]); });
        for (int i = 0; i < count; ++i) sink(columns[i].data(), columns[i].size() / 3);
    }
}

}  // namespace gravreg::sim
