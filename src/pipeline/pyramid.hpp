// A scan thinned on voxel grids of doubling size, in a local frame with z up.
#pragma once

#include <cstdlib>
#include <memory>

#include "kernels/voxel_grid.h"
#include "pipeline/point_index.hpp"
#include "pipeline/scan.hpp"

namespace gravreg {

struct Level {
    float voxel = 0;
    Points points;                          ///< centroids, in Morton order
    std::vector<float> counts;              ///< of the scan's points in each
    std::vector<std::uint32_t> first_cell;  ///< each one's first cell of the finest level, and the end; empty there
    std::unique_ptr<PointIndex> index;      ///< from the surface level on, once build_indices has run
};

class Pyramid {
public:
    /// Streams the points once. `centre` is any place among them.
    Pyramid(io::ScanReader& reader, double voxel, const std::array<double, 3>& centre, const Settings& settings,
            Timings& timings);

    const ScanFacts& facts() const { return facts_; }
    double voxel() const { return voxel_; }
    const Pose& file_from_local() const { return file_from_local_; }
    /// Depends on the set of points alone.
    std::uint64_t digest() const { return digest_; }
    std::size_t memory_bytes() const;

    /// The finest level on which the centroids form surfaces, and are not just the scan's isolated points.
    const Level& surface() const { return levels_[surface_]; }
    /// The finest level, from the surface level on, with about this voxel size or more; else the coarsest.
    const Level& at(float voxel) const;
    /// The finest level with at most this many points; else the coarsest.
    const Level& with_at_most(std::size_t points) const;
    void build_indices(bool portable);

    /// Writes some of the scan's own points from one voxel, and returns how many.
    int own_points(const Level& level, std::uint32_t id, Eigen::Vector3f out[GK_PICKS]) const;

private:
    void drop_strays(int threads);
    void build_levels(const Eigen::Vector3d& corner, const Settings& settings);

    double voxel_;
    ScanFacts facts_;
    Pose file_from_local_ = Pose::Identity();
    Eigen::Matrix3f local_from_voxels_;
    std::unique_ptr<gk_cell[], decltype(&std::free)> cells_{nullptr, std::free};
    std::size_t cell_count_ = 0;
    std::uint64_t digest_ = 0;
    std::vector<Level> levels_;
    std::size_t surface_ = 0;
};

}  // namespace gravreg
