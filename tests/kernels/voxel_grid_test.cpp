#include "kernels/voxel_grid.h"

#include <algorithm>
#include <cstdlib>
#include <map>

#include "base/parallel.hpp"
#include "kernels/clouds.hpp"

namespace gravreg::test {
namespace {

using Place = std::array<double, 3>;
using Places = std::vector<Place>;
using CellNumber = std::array<long, 3>;

constexpr double kStep = 1.0 / (1 << GK_OFFSET_BITS);  // in voxels

struct Grid {
    std::vector<gk_cell> cells;
    Place corner;
    std::uint64_t no_returns, rejected;

    Place centroid(const gk_cell& cell, double voxel) const {
        Place place;
        gk_cell_centroid(&cell, place.data());
        for (int axis = 0; axis < 3; ++axis) place[axis] = corner[axis] + place[axis] * voxel;
        return place;
    }
};

Grid fill(const Places& points, double voxel, const Place& centre = {}, Form form = {}, std::size_t chunk = 1000) {
    gk_grid* grid = gk_grid_create(voxel, centre.data(), form.threads, form.portable);
    parallel_for(form.threads, form.threads, 1, [&](int worker) {
        for (std::size_t first = worker * chunk; first < points.size(); first += form.threads * chunk) {
            EXPECT_TRUE(gk_grid_add(grid, worker, packed(points) + 3 * first, std::min(chunk, points.size() - first)));
        }
    });
    gk_cells out{};
    EXPECT_TRUE(gk_grid_finish(grid, &out));
    gk_grid_destroy(grid);
    Grid result{{out.cells, out.cells + out.count},
                {out.corner[0], out.corner[1], out.corner[2]},
                out.no_returns,
                out.rejected};
    std::free(out.cells);
    return result;
}

CellNumber cell_of(const Place& place, double voxel) {
    CellNumber number;
    for (int axis = 0; axis < 3; ++axis) number[axis] = std::lround(std::floor(place[axis] / voxel));
    return number;
}

/// Runs of points around random spots, as a scanner gives them.
Places clumps(std::size_t count, const Place& centre, const Place& reach, double width) {
    Random random(count);
    Places points(count);
    Place spot{};
    for (std::size_t i = 0; i < count; ++i) {
        for (int axis = 0; axis < 3; ++axis) {
            if (i % 20 == 0) spot[axis] = centre[axis] + random.between(-reach[axis], reach[axis]);
            points[i][axis] = spot[axis] + random.between(0, width);
        }
    }
    return points;
}

bool has_point_near(const Places& points, const Place& place, double tolerance) {
    return std::any_of(points.begin(), points.end(), [&](const Place& point) {
        return std::max({std::abs(point[0] - place[0]), std::abs(point[1] - place[1]),
                         std::abs(point[2] - place[2])}) <= tolerance;
    });
}

void expect_brute_force(const Places& points, double voxel, const Place& centre) {
    std::map<CellNumber, Places> expected;
    for (const Place& point : points) expected[cell_of(point, voxel)].push_back(point);
    const Grid grid = fill(points, voxel, centre);
    ASSERT_EQ(grid.cells.size(), expected.size());
    EXPECT_EQ(grid.rejected + grid.no_returns, 0U);
    for (std::size_t i = 0; i < grid.cells.size(); ++i) {
        const gk_cell& cell = grid.cells[i];
        ASSERT_TRUE(i == 0 || grid.cells[i - 1].code < cell.code);
        const Place centroid = grid.centroid(cell, voxel);
        const Places& members = expected[cell_of(centroid, voxel)];
        ASSERT_EQ(cell.count, members.size());
        for (int axis = 0; axis < 3; ++axis) {
            double error = 0;
            for (const Place& member : members) error += (member[axis] - centroid[axis]) / cell.count;
            ASSERT_LE(std::abs(error), kStep * voxel);
        }

        float picks[GK_PICKS][3];
        const int count = gk_cell_points(&cell, GK_PICKS, picks);
        ASSERT_TRUE(count >= 1 && count <= static_cast<int>(cell.count));
        for (int k = 0; k < count; ++k) {
            Place pick = centroid;
            for (int axis = 0; axis < 3; ++axis) pick[axis] += picks[k][axis] * voxel;
            ASSERT_TRUE(has_point_near(members, pick, 0.51 * kStep * voxel));
        }
    }
}

TEST(VoxelGrid, MatchesBruteForceOnBothSidesOfZero) {
    for (const std::size_t count : {1, 2, 3, 4, 5, 7, 8, 9, 255, 256, 257, 30000}) {
        SCOPED_TRACE(count);
        expect_brute_force(clumps(count, {}, {1, 1, 1}, 0.1), 0.1, {});
    }
}

TEST(VoxelGrid, ThinsASiteKilometresWideInMapCoordinates) {
    const Place centre{512345.678, 5412345.678, 430};
    expect_brute_force(clumps(200000, centre, {5000, 5000, 300}, 0.08), 0.1, centre);
}

TEST(VoxelGrid, WorksInAnyUnit) {
    for (const double voxel : {1e-4, 250.0}) {
        const Place centre{-7e4 * voxel, 3e5 * voxel, 0};
        expect_brute_force(clumps(5000, centre, {20 * voxel, 20 * voxel, voxel}, voxel), voxel, centre);
    }
}

TEST(VoxelGrid, DependsOnTheSetOfPointsAlone) {
    Places points = clumps(100000, {}, {8, 8, 1}, 0.15);  // more cells than a worker's cache holds
    const Grid expected = fill(points, 0.1, {}, kForms[0], points.size());
    Random random(1);
    for (const Form form : kForms) {
        for (const std::size_t chunk : {1, 4099}) {
            EXPECT_TRUE(same_bits(fill(points, 0.1, {}, form, chunk).cells, expected.cells));
            random.shuffle(points);
        }
    }
}

TEST(VoxelGrid, CountsAndLeavesOutNoReturnsAndUnusablePoints) {
    Places points{{0, 0, 0}, {-0.0, 0, 0}, {1e-9, 0, 0}, {1, 2, 3}};
    for (const double bad : {double{NAN}, HUGE_VAL, -HUGE_VAL, 1e300, -1e30, 2e5, -2e5}) {
        points.insert(points.end(), {{bad, 1, 1}, {1, bad, 1}, {1, 1, bad}});
    }
    for (const Form form : kForms) {
        const Grid grid = fill(points, 0.1, {}, form, 5);
        EXPECT_EQ(grid.no_returns, 2U);
        EXPECT_EQ(grid.rejected, 21U);
        EXPECT_EQ(grid.cells.size(), 2U);
    }
}

TEST(VoxelGrid, TellsNoReturnsFromStraysFarFromTheOrigin) {
    const Place centre{5e5, 5e6, 100};
    for (const Form form : kForms) {
        const Grid grid = fill({centre, {0, 0, 0}, {1, 0, 0}}, 0.1, centre, form);
        EXPECT_EQ(grid.no_returns, 1U);
        EXPECT_EQ(grid.rejected, 1U);
        EXPECT_EQ(grid.cells.size(), 1U);
    }
}

TEST(VoxelGrid, ReachesAMillionCellsEachWay) {
    const double far = 1e6 + 0.3;
    expect_brute_force({{far, far, far}, {-far, -far, -far}, {far, -far, 0.3}, {-far, 0.3, far}}, 1, {3e4, -3e4, 0});
}

TEST(VoxelGrid, IsEmptyWithoutPoints) {
    EXPECT_TRUE(fill({}, 0.1).cells.empty());
}

TEST(VoxelGrid, SumsMillionsOfPointsInOneCell) {
    const Places points(5000000, {0.9999, 0.9999, 0.9999});  // their offsets overflow 32 bits
    const Grid grid = fill(points, 1, {}, kForms[0], 1500000);
    ASSERT_EQ(grid.cells.size(), 1U);
    EXPECT_EQ(grid.cells[0].count, points.size());
    EXPECT_TRUE(has_point_near({points[0]}, grid.centroid(grid.cells[0], 1), kStep));
}

TEST(VoxelGrid, ShiftedCodesNameTheCellsOfCoarserGrids) {
    const Place centre{12345.6, -7654.3, 21};
    const Grid grid = fill(clumps(20000, centre, {3, 3, 3}, 0.3), 0.1, centre);
    for (int level = 1; level <= 5; ++level) {
        std::map<std::uint64_t, CellNumber> by_code;
        std::map<CellNumber, std::uint64_t> by_place;
        for (const gk_cell& cell : grid.cells) {
            const std::uint64_t code = cell.code >> 3 * level;
            const CellNumber number = cell_of(grid.centroid(cell, 0.1), 0.1 * (1 << level));
            ASSERT_EQ(by_code.emplace(code, number).first->second, number);
            ASSERT_EQ(by_place.emplace(number, code).first->second, code);
        }
    }
}

TEST(VoxelGrid, PicksAPointFromEachQuarterOfAPlane) {
    for (int flat = 0; flat < 3; ++flat) {
        Places points = clumps(400, {}, {}, 1);
        for (Place& point : points) point[flat] = 0.3;
        float picks[GK_PICKS][3];
        EXPECT_EQ(gk_cell_points(&fill(points, 1).cells.at(0), GK_PICKS, picks), GK_PICKS);
    }
}

}  // namespace
}  // namespace gravreg::test
