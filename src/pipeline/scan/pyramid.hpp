// A scan thinned on voxel grids of doubling size, in a local frame with z up.
#pragma once

#include <cstdlib>
#include <memory>

#include "kernels/voxel_grid.h"
#include "pipeline/scan/point_index.hpp"
#include "pipeline/scan/scan.hpp"

namespace gravreg {

struct Level {
    float voxel = 0;
    Points points;                          ///< centroids, in Morton order
    std::vector<float> counts;              ///< of the scan's points in each
    std::vector<std::uint32_t> first_cell;  ///< each one's first cell of the finest level, and the end; empty there
    std::unique_ptr<PointIndex> index;      ///< from the surface level on, once build_indices has run
};

/// The part of a level that lies between two distances from a viewpoint.
struct Band {
    const Level* level;
    float near;
    float far;

    bool holds(const Eigen::Vector3f& ray, float slack) const {
        const float range2 = ray.squaredNorm(), low = std::max(near - slack, 0.0F), high = far + slack;
        return range2 >= low * low && range2 < high * high;
    }
};

/// The finest grid as it came from the file, from which all else follows.
struct Cells {
    double voxel = 0;
    Eigen::Vector3d corner = Eigen::Vector3d::Zero();
    std::uint64_t digest = 0;
    std::unique_ptr<gk_cell[], decltype(&std::free)> cells{nullptr, std::free};
    std::size_t count = 0;
};

class Pyramid {
public:
    /// Streams the points once. `centre` is any place among them.
    Pyramid(io::ScanReader& reader, double voxel, const std::array<double, 3>& centre, const Settings& settings,
            Timings& timings);

    Pyramid(Cells cells, ScanFacts facts, const Settings& settings);

    const Cells& cells() const { return grid_; }
    const ScanFacts& facts() const { return facts_; }
    double voxel() const { return grid_.voxel; }
    /// A level's voxel size with the digits that the user gave, which a float loses. The ratios are powers of two.
    double in_double(float voxel) const { return grid_.voxel * (voxel / static_cast<float>(grid_.voxel)); }
    const Pose& file_from_local() const { return file_from_local_; }
    /// Depends on the set of points alone.
    std::uint64_t digest() const { return grid_.digest; }
    std::size_t memory_bytes() const;

    /// The finest level on which the centroids form surfaces, and are not just the scan's isolated points.
    const Level& surface() const { return levels_[surface_]; }
    /// The finest level, from the surface level on, with about this voxel size or more; else the coarsest.
    const Level& at(float voxel) const;
    /// The finest level with at most this many points; else the coarsest.
    const Level& with_at_most(std::size_t points) const;
    /// The level of the largest voxel size up to this one, which may be finer than the surface level.
    const Level& exactly(float voxel) const;
    /// For each distance from a viewpoint, the coarsest level whose voxels subtend at most `angle`, but none finer than
    /// at(finest). With an angle of 0 that level is the only one.
    std::vector<Band> bands(float angle, float finest) const;
    /// A place on the surface inside a voxel. Its centroid is not one, where it holds an edge.
    const Eigen::Vector3f& point_on_surface(const Level& level, std::uint32_t id) const;

    void build_indices(bool portable, int threads);

    /// Asks for what own_points will read of these voxels, which lies scattered in memory.
    void prefetch_own_points(const Level& level, const std::uint32_t* ids, std::size_t count) const;
    /// Writes some of the scan's own points from one voxel, and returns how many.
    int own_points(const Level& level, std::uint32_t id, Eigen::Vector3f out[GK_PICKS]) const;

private:
    void drop_strays(int threads);
    void build_levels(const Settings& settings);

    Cells grid_;
    ScanFacts facts_;
    Pose file_from_local_ = Pose::Identity();
    Eigen::Matrix3f local_from_voxels_;
    std::vector<Level> levels_;
    std::size_t surface_ = 0;
};

}  // namespace gravreg
