#include "pipeline/scan/pyramid.hpp"

#include <numeric>

#include "base/memory.h"
#include "base/parallel.hpp"

namespace gravreg {
namespace {

/// A stray is one of at most two points in a block of 128^3 voxels. In a smaller block, so is a return from a far wall.
constexpr unsigned kStrayBlockShift = 3 * 7;
constexpr std::uint64_t kMostInStrayBlock = 2;
constexpr double kMostStrayShare = 0.05;

constexpr std::size_t kCoarsestPoints = 64;
constexpr unsigned kMostLevels = 16;
constexpr std::size_t kBlock = 1 << 14;

/// Doubling the voxel divides the count by 4 on a dense surface, and by 1 among isolated points.
constexpr double kSurfaceShrink = 1.8;

std::size_t block_count(std::size_t items) {
    return (items + kBlock - 1) / kBlock;
}

template <class T>
std::vector<T> large_vector(std::size_t size, int threads) {
    std::vector<T> vector;
    vector.reserve(size);
    grb_fault_in(vector.data(), size * sizeof(T), threads);
    vector.resize(size);
    return vector;
}

/// For each voxel of a level and its end, at how many levels, from the finest, it is the first of a voxel.
using Partings = std::vector<std::uint8_t>;

std::uint8_t parting_of(const gk_cell* cells, std::size_t i) {
    if (i == 0) return kMostLevels;
    return static_cast<std::uint8_t>((66 - __builtin_clzll((cells[i].code ^ cells[i - 1].code) | 1U)) / 3);
}

/// Makes level `number` from the one before, and replaces that one's partings by its own.
Level coarsen(const Level& finer, unsigned number, Partings& partings, int threads) {
    const std::size_t count = finer.points.size();
    const auto first_cell = [&](std::size_t i) { return finer.first_cell.empty() ? i : finer.first_cell[i]; };
    const auto starts = [number](std::uint8_t parting) { return parting > number; };
    std::vector<std::size_t> places(block_count(count) + 1, 0);
    for (std::size_t block = 0; block < block_count(count); ++block) {
        const std::uint8_t *first = &partings[block * kBlock], *end = &partings[std::min(count, (block + 1) * kBlock)];
        places[block + 1] = places[block] + static_cast<std::size_t>(std::count_if(first, end, starts));
    }

    Level level{2 * finer.voxel, large_vector<Eigen::Vector3f>(places.back(), threads),
                large_vector<float>(places.back(), threads), large_vector<std::uint32_t>(places.back() + 1, threads),
                nullptr};
    level.first_cell.back() = static_cast<std::uint32_t>(first_cell(count));
    Partings coarser(places.back() + 1, kMostLevels);
    parallel_for(block_count(count), threads, 1, [&](std::size_t block) {
        std::size_t i = block * kBlock;
        while (!starts(partings[i])) ++i;
        for (std::size_t place = places[block]; place < places[block + 1]; ++place) {
            const std::size_t first = i;
            Eigen::Vector3f sum = Eigen::Vector3f::Zero();
            float total = finer.counts[first];
            while (!starts(partings[++i])) {
                sum += finer.counts[i] * (finer.points[i] - finer.points[first]);
                total += finer.counts[i];
            }
            level.points[place] = finer.points[first] + sum / total;
            level.counts[place] = total;
            level.first_cell[place] = static_cast<std::uint32_t>(first_cell(first));
            coarser[place] = partings[first];
        }
    });
    partings = std::move(coarser);
    return level;
}

using Span = std::pair<std::size_t, std::size_t>;

struct Census {
    std::uint64_t points = 0;
    std::uint64_t digest = 0;
    std::uint64_t stray_points = 0;
    std::vector<Span> strays;
};

/// Of the stray-sized blocks that start among the kBlock cells from `start`.
Census take_census(const gk_cell* cells, std::size_t count, std::size_t start) {
    const auto together = [&](std::size_t a, std::size_t b) {
        return (cells[a].code ^ cells[b].code) >> kStrayBlockShift == 0;
    };
    const std::size_t stop = std::min(count, start + kBlock);
    std::size_t end = start;
    while (start > 0 && end < stop && together(end, start - 1)) ++end;
    Census census;
    for (std::size_t first = end; first < stop; first = end) {
        std::uint64_t points = 0;
        for (; end < count && together(end, first); ++end) {
            points += cells[end].count;
            census.digest += cells[end].code * cells[end].mean;
        }
        census.points += points;
        if (points > kMostInStrayBlock) continue;
        census.strays.emplace_back(first, end);
        census.stray_points += points;
    }
    return census;
}

Eigen::Matrix3d file_from_upright(const Direction& gravity) {
    const Eigen::Vector3d up = -Eigen::Vector3d(gravity.data()).stableNormalized();
    Eigen::Matrix3d axes;
    const Eigen::Vector3d guide = std::abs(up.x()) < 0.9 ? Eigen::Vector3d::UnitX() : Eigen::Vector3d::UnitY();
    axes.col(1) = up.cross(guide).normalized();
    axes.col(0) = axes.col(1).cross(up);
    axes.col(2) = up;
    return axes;
}

}  // namespace

Pyramid::Pyramid(io::ScanReader& reader, double voxel, const std::array<double, 3>& centre, const Settings& settings,
                 Timings& timings) {
    grid_.voxel = voxel;
    std::unique_ptr<gk_grid, decltype(&gk_grid_destroy)> grid(
        gk_grid_create(voxel, centre.data(), settings.threads, settings.portable), gk_grid_destroy);
    require_memory(grid != nullptr);
    {
        const StageTimer timer(timings, "read");
        reader.read_points(settings.threads, [&](const io::PointChunk& chunk, int worker) {
            require_memory(gk_grid_add(grid.get(), worker, chunk.xyz, chunk.count));
        });
    }
    const StageTimer timer(timings, "thin");
    gk_cells cells;
    require_memory(gk_grid_finish(grid.get(), &cells));
    grid.reset();
    grid_.cells.reset(cells.cells);
    grid_.count = cells.count;
    facts_.no_returns = cells.no_returns;
    facts_.ignored = cells.rejected;
    facts_.units = reader.header().units;
    facts_.warnings = reader.warnings();
    drop_strays(settings.threads);
    grid_.corner = Eigen::Vector3d(cells.corner);
    build_levels(settings);
}

Pyramid::Pyramid(Cells cells, ScanFacts facts, const Settings& settings)
    : grid_(std::move(cells)), facts_(std::move(facts)) {
    build_levels(settings);
}

void Pyramid::drop_strays(int threads) {
    std::vector<Census> parts(block_count(grid_.count));
    parallel_for(parts.size(), threads, 1, [&](std::size_t block) {
        parts[block] = take_census(grid_.cells.get(), grid_.count, block * kBlock);
    });
    std::vector<Span> strays;
    std::uint64_t stray_points = 0;
    for (const Census& part : parts) {
        facts_.points += part.points;
        grid_.digest += part.digest;
        stray_points += part.stray_points;
        strays.insert(strays.end(), part.strays.begin(), part.strays.end());
    }
    // Where many points are that lonely, the scan is just sparse.
    if (strays.empty() || static_cast<double>(stray_points) > kMostStrayShare * static_cast<double>(facts_.points))
        return;
    facts_.points -= stray_points;
    facts_.ignored += stray_points;
    gk_cell* kept = grid_.cells.get() + strays.front().first;
    for (std::size_t i = 0; i < strays.size(); ++i) {
        const std::size_t end = i + 1 < strays.size() ? strays[i + 1].first : grid_.count;
        kept = std::copy(grid_.cells.get() + strays[i].second, grid_.cells.get() + end, kept);
    }
    grid_.count = static_cast<std::size_t>(kept - grid_.cells.get());
}

void Pyramid::build_levels(const Settings& settings) {
    const Eigen::Vector3d& corner = grid_.corner;
    Eigen::Vector3d origin = Eigen::Vector3d::Zero();  // in voxels from the corner
    if (grid_.count > 0) gk_cell_centroid(&grid_.cells[grid_.count / 2], origin.data());
    file_from_local_.linear() = file_from_upright(settings.gravity);
    file_from_local_.translation() = corner + grid_.voxel * origin;
    const Eigen::Matrix3d local_from_voxels = grid_.voxel * file_from_local_.linear().transpose();
    local_from_voxels_ = local_from_voxels.cast<float>();

    Level finest{static_cast<float>(grid_.voxel),
                 large_vector<Eigen::Vector3f>(grid_.count, settings.threads),
                 large_vector<float>(grid_.count, settings.threads),
                 {},
                 nullptr};
    Partings partings(grid_.count + 1, kMostLevels);
    std::vector<Eigen::AlignedBox3d> boxes(block_count(grid_.count));
    parallel_for(boxes.size(), settings.threads, 1, [&](std::size_t block) {
        Eigen::AlignedBox3d box;
        for (std::size_t i = block * kBlock; i < std::min(grid_.count, (block + 1) * kBlock); ++i) {
            Eigen::Vector3d centroid;
            gk_cell_centroid(&grid_.cells[i], centroid.data());
            box.extend(corner + grid_.voxel * centroid);
            finest.points[i] = (local_from_voxels * (centroid - origin)).cast<float>();
            finest.counts[i] = static_cast<float>(grid_.cells[i].count);
            partings[i] = parting_of(grid_.cells.get(), i);
        }
        boxes[block] = box;
    });
    for (const Eigen::AlignedBox3d& box : boxes) facts_.bounds.extend(box);

    levels_.push_back(std::move(finest));
    for (unsigned k = 1; k < kMostLevels && levels_.back().points.size() > kCoarsestPoints; ++k) {
        levels_.push_back(coarsen(levels_.back(), k, partings, settings.threads));
    }
    const auto size = [&](std::size_t k) { return static_cast<double>(levels_[k].points.size()); };
    while (surface_ + 1 < levels_.size() && size(surface_) < kSurfaceShrink * size(surface_ + 1)) ++surface_;
}

const Level& Pyramid::at(float voxel) const {
    std::size_t k = surface_;
    while (k + 1 < levels_.size() && levels_[k].voxel < 0.7F * voxel) ++k;
    return levels_[k];
}

const Level& Pyramid::with_at_most(std::size_t points) const {
    std::size_t k = 0;
    while (k + 1 < levels_.size() && levels_[k].points.size() > points) ++k;
    return levels_[k];
}

const Level& Pyramid::exactly(float voxel) const {
    std::size_t k = 0;
    while (k + 1 < levels_.size() && levels_[k + 1].voxel < 1.001F * voxel) ++k;
    return levels_[k];
}

std::vector<Band> Pyramid::bands(float angle, float finest) const {
    std::vector<Band> found{{&at(finest), 0, INFINITY}};
    while (angle > 0 && found.back().level != &levels_.back()) {
        const Level* next = found.back().level + 1;
        found.back().far = next->voxel / angle;
        found.push_back({next, next->voxel / angle, INFINITY});
    }
    return found;
}

const Eigen::Vector3f& Pyramid::point_on_surface(const Level& level, std::uint32_t id) const {
    constexpr std::uint32_t kMostTried = 8;
    if (&level <= &surface()) return level.points[id];
    const std::uint32_t first = level.first_cell[id], cells = level.first_cell[id + 1] - first;
    const Eigen::Vector3f* best = &levels_[0].points[first];
    for (std::uint32_t i = 1; i < cells; i += 1 + cells / kMostTried) {
        const Eigen::Vector3f& point = levels_[0].points[first + i];
        if ((point - level.points[id]).squaredNorm() < (*best - level.points[id]).squaredNorm()) best = &point;
    }
    return *best;
}

void Pyramid::build_indices(bool portable, int threads) {
    parallel_for(levels_.size() - surface_, threads, 1, [&](std::size_t k) {
        Level& level = levels_[surface_ + k];
        // Buckets that are cells of a coarser grid hold runs of the Morton order.
        const double bucket = PointIndex::kBucketVoxels * in_double(level.voxel);
        const auto past_corner = [bucket](double offset) { return std::fmod(offset, bucket); };
        const Eigen::Vector3d corner = -(file_from_local_.translation() - grid_.corner).unaryExpr(past_corner);
        level.index = std::make_unique<PointIndex>(level.points, level.voxel, portable,
                                                   (file_from_local_.linear().transpose() * corner).cast<float>());
    });
}

void Pyramid::prefetch_own_points(const Level& level, const std::uint32_t* ids, std::size_t count) const {
    const bool finest = level.first_cell.empty();
    for (std::size_t k = 0; k < count; ++k) {
        const std::uint32_t first = finest ? ids[k] : level.first_cell[ids[k]];
        const std::uint32_t last = finest ? first : level.first_cell[ids[k] + 1] - 1;
        for (const std::uint32_t cell : {first, (first + last) / 2, last}) __builtin_prefetch(&grid_.cells[cell]);
        __builtin_prefetch(&levels_[0].points[first]);
        __builtin_prefetch(&level.counts[ids[k]]);
    }
}

int Pyramid::own_points(const Level& level, std::uint32_t id, Eigen::Vector3f out[GK_PICKS]) const {
    const std::uint32_t first = level.first_cell.empty() ? id : level.first_cell[id];
    const std::uint32_t cells = level.first_cell.empty() ? 1 : level.first_cell[id + 1] - first;
    const std::uint32_t visited = std::min<std::uint32_t>(cells, GK_PICKS);
    const auto each = static_cast<int>(GK_PICKS / visited);
    int count = 0;
    for (std::uint32_t k = 0; k < visited; ++k) {
        const std::size_t cell = first + (cells > visited ? std::uint64_t{k} * cells / GK_PICKS : k);
        float offsets[GK_PICKS][3];
        const int taken = gk_cell_points(&grid_.cells[cell], each, offsets);
        for (int i = 0; i < taken; ++i) {
            out[count++] = levels_[0].points[cell] + local_from_voxels_ * Eigen::Vector3f(offsets[i]);
        }
    }
    return count;
}

std::size_t Pyramid::memory_bytes() const {
    std::size_t bytes = grid_.count * sizeof(gk_cell);
    for (const Level& level : levels_) {
        bytes += level.points.size() * (sizeof(Eigen::Vector3f) + sizeof(float));
        bytes +=
            level.first_cell.size() * sizeof(std::uint32_t) + (level.index ? gk_index_bytes(&level.index->raw()) : 0);
    }
    return bytes;
}

}  // namespace gravreg
