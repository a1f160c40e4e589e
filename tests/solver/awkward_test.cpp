// Input at the edges of the method, under both searches.
#include <cmath>

#include "solver/solving.hpp"

namespace gravreg::bench {
namespace {

class Awkward : public testing::TestWithParam<gravreg_search> {};

INSTANTIATE_TEST_SUITE_P(Searches, Awkward, testing::Values(GRAVREG_SEARCH_FULL, GRAVREG_SEARCH_SINGLE),
                         [](const auto& test) { return test.param == GRAVREG_SEARCH_FULL ? "Full" : "Single"; });

TEST_P(Awkward, EveryMatchCorrectTakesLinearWork) {
    for (const double noise : {0.0, 0.005}) {
        const Problem problem = make_matches({50000, 0, 0, noise});
        const Answer answer = solve(problem, GetParam());
        EXPECT_TRUE(is_right(problem, answer));
        EXPECT_LT(answer.result.work, 100 * problem.source.size());
    }
}

TEST_P(Awkward, EveryPointAtOneHeight) {
    for (std::uint64_t seed = 0; seed < 5; ++seed) {
        Problem problem = make_matches({2000, 0.9, seed});
        for (Point& point : problem.source) point[2] = 3;
        for (Point& point : problem.target) point[2] = 3 + problem.truth[11];
        EXPECT_TRUE(is_right(problem, solve(problem, GetParam()))) << seed;
    }
}

TEST_P(Awkward, DuplicatesEachCount) {
    const Problem once = make_matches({200, 0.8});
    Problem problem = once;
    for (int copy = 1; copy < 25; ++copy) append(problem, once);
    const Answer answer = solve(problem, GetParam());
    EXPECT_TRUE(is_right(problem, answer));
    EXPECT_EQ(answer.result.best.inliers % 25, 0U);
}

TEST_P(Awkward, ZeroSmallAndHalfTurnYaw) {
    for (const double yaw : {0.0, 1e-9, 1e-3, -0.02, kPi / 2, kPi, -kPi, kPi - 1e-3}) {
        for (std::uint64_t seed = 0; seed < 5; ++seed) {
            const Problem problem = make_matches({2000, 0.95, seed, seed == 0 ? 0 : 0.005, 0.025, yaw});
            EXPECT_TRUE(is_right(problem, solve(problem, GetParam()))) << yaw << ' ' << seed;
        }
    }
}

TEST_P(Awkward, ACloudAgainstItself) {
    Problem problem = make_matches({1000, 0});
    problem.target = problem.source;
    problem.truth = yaw_pose(0, {});
    const Answer answer = solve(problem, GetParam());
    EXPECT_TRUE(is_right(problem, answer, 1e-9, 1e-9));
    EXPECT_EQ(answer.result.best.inliers, 1000U);
}

TEST_P(Awkward, TwoAndThreeMatches) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        const Problem problem = make_matches({2 + seed % 2, 0, seed, 0, 0.01});
        EXPECT_TRUE(is_right(problem, solve(problem, GetParam()), 1e-6, 1e-6)) << seed;
    }
}

TEST_P(Awkward, PointsOnAHorizontalLineOrAWall) {
    for (const double height : {0.0, 1.0}) {
        Problem problem = make_matches({1000, 1});
        for (std::size_t i = 0; i < 1000; ++i) {
            problem.source[i] = {problem.source[i][0], 0.5, height * problem.source[i][2]};
            if (i % 5 == 0) problem.target[i] = bench::apply(problem.truth, problem.source[i]);
        }
        EXPECT_TRUE(is_right(problem, solve(problem, GetParam()))) << height;
    }
}

/// Rotations that take z to each axis, to its opposite, and to no axis.
std::vector<Matrix> turns_of_gravity() {
    std::vector<Matrix> turns;
    for (const double angle : {0.0, kPi / 2, kPi, -kPi / 2, 0.6, kPi - 1e-9}) {
        const double c = std::cos(angle), s = std::sin(angle);
        turns.push_back({1, 0, 0, 0, 0, c, -s, 0, 0, s, c, 0, 0, 0, 0, 1});
        turns.push_back({c, 0, s, 0, 0, 1, 0, 0, -s, 0, c, 0, 0, 0, 0, 1});
    }
    return turns;
}

/// For the truth, which maps far-off or turned clouds, what matters is where the points land.
void expect_lands_on(const Matrix& pose, const Point& source, const Point& target) {
    EXPECT_LT(distance(bench::apply(pose, source), target), 0.01);
}

TEST_P(Awkward, GravityInAnyDirectionAndOfAnyLength) {
    const Problem upright = make_matches({500, 0.8});
    for (const Matrix& source_turn : turns_of_gravity()) {
        for (const Matrix& target_turn : turns_of_gravity()) {
            Problem problem = upright;
            for (Point& point : problem.source) point = bench::apply(source_turn, point);
            for (Point& point : problem.target) point = bench::apply(target_turn, point);
            gravreg_options options = options_for(problem, GetParam());
            std::copy_n(bench::apply(source_turn, {0, 0, -9.81}).begin(), 3, options.source_gravity);
            std::copy_n(bench::apply(target_turn, {0, 0, -1e-200}).begin(), 3, options.target_gravity);
            const Answer answer = solve(problem, options);
            EXPECT_EQ(answer.result.best.inliers, count_inliers(problem, answer.pose()));
            for (const Point& corner : {Point{1, 0, 0}, Point{0, 1, 0}, Point{0, 0, 1}, Point{}}) {
                expect_lands_on(answer.pose(), bench::apply(source_turn, corner),
                                bench::apply(target_turn, bench::apply(upright.truth, corner)));
            }
        }
    }
}

TEST_P(Awkward, UtmCoordinatesEvenWithWildRows) {
    const Point origin = {512345.678, 5412345.678, 432.1};
    Problem problem = make_matches({2000, 0.9});
    const std::size_t near_origin = solve(problem, GetParam()).result.best.inliers;
    shift_clouds(problem, origin, {512400, 5412300, 430});
    append(problem, {{{0, 0, 0}, {3e38, 1, 1e60}, origin}, {{0, 0, 0}, {-3e38, 5, -1e60}, {1e90, 0, 430}}});
    const Answer answer = solve(problem, GetParam());
    EXPECT_EQ(answer.result.best.inliers, near_origin);
    EXPECT_EQ(answer.result.best.inliers, count_inliers(problem, answer.pose()));
    EXPECT_LT(rotation_error_deg(answer.pose(), problem.truth), 1);
    expect_lands_on(answer.pose(), origin, bench::apply(problem.truth, origin));
}

TEST_P(Awkward, AnyUnitOfLength) {
    for (const double unit : {1e-30, 1e-3, 1e3, 1e30}) {
        Problem problem = make_matches({1000, 0.9});
        for (std::size_t k = 0; k < 3; ++k) {
            for (Point& point : problem.source) point[k] *= unit;
            for (Point& point : problem.target) point[k] *= unit;
            problem.truth[4 * k + 3] *= unit;
        }
        problem.threshold *= unit;
        EXPECT_TRUE(is_right(problem, solve(problem, GetParam()), 1, 0.01 * unit)) << unit;
    }
}

TEST_P(Awkward, ThresholdBelowThePrecisionOfAFloat) {
    for (const double threshold : {1e-5, 1e-8, 1e-11}) {
        const Problem problem = make_matches({2000, 0.95, 0, 0, threshold});
        const Answer answer = solve(problem, GetParam());
        EXPECT_TRUE(is_right(problem, answer, 1e-9, 1e-9)) << threshold;
        EXPECT_EQ(answer.result.best.inliers, 100U);
    }
}

Problem on_a_pole(std::size_t matches, double noise) {
    sim::Random random(3);
    Problem problem{{}, {}, {}, 0.025};
    for (std::size_t i = 0; i < matches; ++i) {
        const Point off = gaussian_point(random, noise);
        const double height = random.within(1);
        problem.source.push_back({0.3 + off[0], 0.4 + off[1], height});
        problem.target.push_back({-0.2 + off[1], 0.1 + off[2], height + 0.5});
    }
    return problem;
}

TEST_P(Awkward, OneVerticalLineIsDegenerate) {
    EXPECT_EQ(solve(on_a_pole(2, 0), GetParam()).status, GRAVREG_DEGENERATE);
    EXPECT_EQ(solve(on_a_pole(1000, 0.005), GetParam()).status, GRAVREG_DEGENERATE);
    const Problem one_match_repeated{std::vector<Point>(50, {1, 2, 3}), std::vector<Point>(50, {4, 5, 6}), {}, 0.1};
    const Answer answer = solve(one_match_repeated, GetParam());
    EXPECT_EQ(answer.status, GRAVREG_DEGENERATE);
    EXPECT_EQ(answer.result.best.inliers, 0U);
}

TEST_P(Awkward, InliersOnOneVerticalLineAreDegenerateAmongOtherMatches) {
    Problem problem = on_a_pole(300, 0.002);
    const Problem weaker = make_matches({20, 0, 0, 0.002, 0.025, 1.0});
    append(problem, weaker);
    const Answer answer = solve(problem, options_for(problem, GetParam()), 1);
    EXPECT_EQ(answer.status, GRAVREG_DEGENERATE);
    EXPECT_GE(answer.result.upper_bound, 300U);
    if (GetParam() == GRAVREG_SEARCH_FULL) {
        EXPECT_TRUE(is_near(matrix_of(answer.poses.at(1)), weaker.truth, 1, 0.01));
    }
    EXPECT_EQ(solve(problem, GetParam()).status, GRAVREG_DEGENERATE);
}

TEST_P(Awkward, MatchesThatAllDisagreeHaveNoConsensus) {
    const Problem problem{{{0, 0, 0}, {1, 0, 0}, {0, 5, 0}}, {{0, 0, 0}, {3, 0, 0}, {0, 5, 9}}, {}, 0.1};
    EXPECT_EQ(solve(problem, GetParam()).status, GRAVREG_NO_CONSENSUS);
}

}  // namespace
}  // namespace gravreg::bench
