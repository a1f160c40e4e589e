// Each of the three stages alone, against brute force. Lengths are in thresholds, as in the solver's frame.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "solver/solving.hpp"

#include "base/dispatch.h"
extern "C" {
#include "solver/stages.h"
}

namespace gravreg::bench {
namespace {

/// A problem as the stages get it: sorted by rise, with every row filled.
class Table {
public:
    explicit Table(const Problem& problem, bool all_pairs = false, bool bracketed = false)
        : rises_(problem.source.size() * (all_pairs ? problem.target.size() : 1) + GRS_PADDING) {
        const gravreg_points source = points_of(problem.source), target = points_of(problem.target);
        const gravreg_options options = options_for(problem);
        EXPECT_EQ(grs_frame_init(&frame, &source, &target, &options, all_pairs, rises_.data()), GRAVREG_OK);
        float lowest = -INFINITY, highest = INFINITY;
        EXPECT_TRUE(!bracketed || grs_bracket_stab(&frame, rises_.data(), 0.01F, &arena, &lowest, &highest));
        EXPECT_TRUE(grs_table_init(&rows, &frame, rises_.data(), lowest, highest, &arena));
        EXPECT_TRUE(grs_table_fill(&rows, {0, rows.count}, &arena));
    }
    ~Table() { grs_release(&arena, {}); }
    Table(const Table&) = delete;
    Table& operator=(const Table&) = delete;

    const grs_match& operator[](std::uint32_t row) const { return *grs_table_row(&rows, row); }

    grs_frame frame{};
    grs_table rows{};
    grs_arena arena{};

private:
    std::vector<float> rises_;
};

/// The source points that have a match whose rise is in [low, high].
std::size_t sources_between(const grs_frame& frame, double low, double high) {
    std::vector<char> seen(frame.source.count);
    for (std::uint32_t match = 0; match < frame.match_count; ++match) {
        const double rise = grs_frame_match(&frame, match).rise;
        if (rise >= low && rise <= high) seen[grs_source_of(&frame, match)] = 1;
    }
    return std::count(seen.begin(), seen.end(), 1);
}

void expect_deepest_stab(Table& table) {
    constexpr double kRounding = 1e-4;  // the table keeps rises as floats
    std::size_t deepest = 0;
    for (std::uint32_t match = 0; match < table.frame.match_count; ++match) {
        const double rise = grs_frame_match(&table.frame, match).rise;
        deepest = std::max(deepest, sources_between(table.frame, rise, rise + GRS_STAB_WIDTH - kRounding));
    }
    double z = NAN;
    ASSERT_TRUE(grs_stab(&table.rows, &table.arena, &z));
    const double reach = GRS_STAB_WIDTH / 2 + kRounding;
    EXPECT_GE(sources_between(table.frame, z - reach, z + reach), deepest);
}

TEST(StageOne, NoHeightLiesInMoreIntervals) {
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
        SCOPED_TRACE(seed);
        const Problem problem = make_matches({20 + 15 * seed, seed % 3 == 0 ? 1.0 : 0.9, seed});
        Table table(problem, false, seed % 2 == 1);
        expect_deepest_stab(table);
    }
}

TEST(StageOne, WithoutMatchesEachSourcePointCountsOnce) {
    for (std::uint64_t seed = 0; seed < 8; ++seed) {
        SCOPED_TRACE(seed);
        Problem problem = make_matches({20, 0.5, seed});
        // A level shelf in the target gives one source point many partners at one height.
        for (int i = 0; i < 15; ++i) problem.target.push_back({0.1 * i, 0, 7});
        Table table(problem, true);
        expect_deepest_stab(table);
    }
}

/// How much farther the pole is from one end of the match than from the other. A turn about it keeps that distance.
double misfit(const grs_match& match, double x, double y) {
    return std::abs(std::hypot(match.px - x, match.py - y) - std::hypot(match.qx - x, match.qy - y));
}

/// The most matches that fit, within `slack`, a pole at which two of their bisectors cross.
std::size_t most_at_a_crossing(const Table& table, double slack) {
    const auto bisector = [&](std::uint32_t row) {
        const grs_match& m = table[row];
        return Point{m.qx - m.px, m.qy - m.py, (m.qx * m.qx + m.qy * m.qy - m.px * m.px - m.py * m.py) / 2};
    };
    std::size_t most = 0;
    for (std::uint32_t i = 0; i < table.rows.count; ++i) {
        for (std::uint32_t j = 0; j < i; ++j) {
            const Point a = bisector(i), b = bisector(j);
            const double determinant = a[0] * b[1] - a[1] * b[0];
            const double x = (a[2] * b[1] - a[1] * b[2]) / determinant, y = (a[0] * b[2] - a[2] * b[0]) / determinant;
            std::size_t fitting = 0;
            for (std::uint32_t row = 0; row < table.rows.count; ++row) fitting += misfit(table[row], x, y) <= slack;
            most = std::max(most, fitting);
        }
    }
    return most;
}

TEST(StageTwo, NoCrossingOfTwoBisectorsFitsMoreMatches) {
    for (std::uint64_t seed = 0; seed < 16; ++seed) {
        SCOPED_TRACE(seed);
        const Problem problem = make_matches({60, seed % 4 == 0 ? 1.0 : 0.7, seed, 0.002, 0.01});
        Table table(problem);
        grs_pole pole{};
        std::vector<std::uint32_t> rows(table.rows.count + GRS_PADDING);
        std::uint32_t count = 0;
        ASSERT_TRUE(grs_find_pole(&table.rows, &grs_kernels_portable, {0, table.rows.count}, GRS_THOROUGH, &table.arena,
                                  &pole, rows.data(), &count));
        EXPECT_GE(count, most_at_a_crossing(table, 0.5));

        // The list has every match that fits the pole, and none that is far from it.
        const std::set<std::uint32_t> listed(rows.begin(), rows.begin() + count);
        for (std::uint32_t row = 0; row < table.rows.count; ++row) {
            const double off = misfit(table[row], pole.x / pole.w, pole.y / pole.w);
            EXPECT_TRUE(listed.count(row) != 0 ? off < 8 : off > 1) << "row " << row << " is off by " << off;
        }
    }
}

TEST(StageTwo, WithoutATurnThePoleIsFarAway) {
    const Problem problem = make_matches({200, 0.6, 5, 0.001, 0.01, 0.0});
    Table table(problem);
    grs_pole pole{};
    std::vector<std::uint32_t> rows(table.rows.count + GRS_PADDING);
    std::uint32_t count = 0;
    ASSERT_TRUE(grs_find_pole(&table.rows, &grs_kernels_portable, {0, table.rows.count}, GRS_THOROUGH, &table.arena,
                              &pole, rows.data(), &count));
    EXPECT_GE(count, count_inliers(problem, problem.truth));
    const double cloud_radius = 1 / problem.threshold;
    EXPECT_GT(std::hypot(pole.x, pole.y), 3 * cloud_radius * std::abs(pole.w));
}

std::size_t support(const Table& table, const grs_pose& pose) {
    std::size_t near = 0;
    for (std::uint32_t row = 0; row < table.rows.count; ++row) near += grs_squared_residual(&pose, &table[row]) <= 1;
    return near;
}

TEST(StageThree, NoYawAboutThePoleHasMoreSupport) {
    for (std::uint64_t seed = 0; seed < 16; ++seed) {
        SCOPED_TRACE(seed);
        // Every match turns about the origin, so only the vote can tell them apart. A third agree on the angle, which
        // for the first seeds is where the bins wrap around, and a sixth on another.
        sim::Random random(seed);
        const double yaw = seed < 2 ? kPi * static_cast<double>(seed) : random.within(kPi);
        Problem problem{{}, {}, {}, 0.01};
        for (int i = 0; i < 120; ++i) {
            const double turn = i % 3 == 0 ? yaw + random.within(0.002) : i % 6 == 1 ? yaw + 1 : random.within(kPi);
            problem.source.push_back(point_in_cube(random));
            problem.target.push_back(bench::apply(yaw_pose(turn, {0, 0, 0}), problem.source.back()));
        }
        Table table(problem);
        table.frame.source.centre[0] = table.frame.source.centre[1] = 0;
        table.frame.target.centre[0] = table.frame.target.centre[1] = 0;
        ASSERT_TRUE(grs_table_fill(&table.rows, {0, table.rows.count}, &table.arena));
        const double z = table[0].rise;

        std::size_t most = 0;
        for (int step = 0; step < 3600; ++step) {
            const double angle = step * kPi / 1800;
            most = std::max(most, support(table, {std::cos(angle), std::sin(angle), 0, 0, z}));
        }
        std::vector<std::uint32_t> rows(table.rows.count);
        std::iota(rows.begin(), rows.end(), 0);
        const grs_pole pole{0, 0, 1};
        const grs_pose pose = grs_vote(&table.rows, &pole, z, rows.data(), table.rows.count);
        EXPECT_NEAR(std::remainder(std::atan2(pose.sin, pose.cos) - yaw, 2 * kPi), 0, 0.005);
        // The scan of angles also picks up a stray match or two, which a fit does not chase.
        EXPECT_GE(support(table, pose) + 2, most);
    }
}

}  // namespace
}  // namespace gravreg::bench
