// The upper bound against brute force, and against poses built to sit on its edge.
#include <cmath>

#include "solver/solving.hpp"

namespace gravreg::bench {
namespace {

/// The most inliers over a grid of poses: yaws, and translations about each match's own.
std::size_t brute_force_inliers(const Problem& problem) {
    constexpr int kYaws = 180, kSteps = 4;
    const double threshold = problem.threshold;
    std::vector<Point> offsets;
    for (int i = 0; i < (2 * kSteps + 1) * (2 * kSteps + 1) * (2 * kSteps + 1); ++i) {
        const std::array<int, 3> cell = {i, i / (2 * kSteps + 1), i / (2 * kSteps + 1) / (2 * kSteps + 1)};
        Point offset;
        for (std::size_t k = 0; k < 3; ++k) offset[k] = (cell[k] % (2 * kSteps + 1) - kSteps) * threshold / kSteps;
        if (distance(offset, {}) < threshold) offsets.push_back(offset);
    }
    std::size_t most = 1;
    std::vector<Point> shifts(problem.source.size()), near;
    for (int step = 0; step < kYaws; ++step) {
        const Matrix turn = yaw_pose(2 * kPi * step / kYaws, {});
        for (std::size_t i = 0; i < shifts.size(); ++i) {
            const Point p = bench::apply(turn, problem.source[i]), &q = problem.target[i];
            shifts[i] = {q[0] - p[0], q[1] - p[1], q[2] - p[2]};
        }
        for (const Point& own : shifts) {
            near.clear();
            for (const Point& other : shifts) {
                if (distance(own, other) <= 2 * threshold) near.push_back(other);
            }
            for (std::size_t k = 0; k < offsets.size() && near.size() > most; ++k) {
                const Point shift = {own[0] + offsets[k][0], own[1] + offsets[k][1], own[2] + offsets[k][2]};
                std::size_t inliers = 0;
                for (const Point& other : near) inliers += distance(shift, other) <= threshold;
                most = std::max(most, inliers);
            }
        }
    }
    return most;
}

TEST(UpperBound, CoversBruteForceAtAnyBudget) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        sim::Random random(seed);
        const double threshold = random.between(0.05, 0.3);
        const auto matches = static_cast<std::size_t>(random.whole(5, 40));
        const Problem problem = make_matches({matches, random.between(0.5, 1), seed, threshold / 3, threshold});
        const std::size_t most = brute_force_inliers(problem);
        for (const std::uint64_t budget : {0, 1, 3000}) {
            for (const std::size_t runners_up : {0, 3}) {
                gravreg_options options = options_for(problem);
                options.work_budget = budget;
                EXPECT_GE(solve(problem, options, runners_up).result.upper_bound, most) << seed << ' ' << budget;
            }
        }
    }
}

TEST(FullSearch, ReachesBruteForceWhenInliersAreClean) {
    for (std::uint64_t seed = 0; seed < 30; ++seed) {
        const Problem problem = make_matches({40, 0.85, seed, 0.004, 0.05});
        const Answer answer = solve(problem);
        EXPECT_GE(answer.result.best.inliers, brute_force_inliers(problem)) << seed;
        EXPECT_LE(answer.result.upper_bound, answer.result.best.inliers + 1) << seed;
    }
}

/// Every inlier is a hair inside the threshold, on alternate sides, so that pairs differ by all that is allowed.
Problem on_the_edge(std::uint64_t seed, double threshold) {
    sim::Random random(seed);
    Problem problem = make_matches({200, 0.9, seed, 0, threshold});
    const std::array<Point, 3> directions = {Point{0, 0, 1}, Point{1, 0, 0}, gaussian_point(random, 1)};
    for (std::size_t i = 0; i < 30; ++i) {
        const Point direction = seed % 4 < 3 ? directions[seed % 4] : gaussian_point(random, 1);
        const double scale = (i % 2 == 0 ? 0.9999 : -0.9999) * threshold / distance(direction, {});
        problem.target[i] = bench::apply(problem.truth, problem.source[i]);
        for (std::size_t k = 0; k < 3; ++k) problem.target[i][k] += scale * direction[k];
    }
    return problem;
}

TEST(UpperBound, CoversInliersOnTheEdgeOfTheThreshold) {
    for (const double threshold : {0.5, 0.025, 1e-4, 1e-6, 1e-9}) {
        for (std::uint64_t seed = 0; seed < 60; ++seed) {
            Problem problem = on_the_edge(seed, threshold);
            if (seed % 3 == 0 && threshold >= 1e-4) shift_clouds(problem, {5e5, 5e6, 300}, {-4e5, 3e6, 20});
            const std::size_t truth = count_inliers(problem, problem.truth);
            ASSERT_GE(truth, 30U);
            EXPECT_GE(solve(problem).result.upper_bound, truth) << threshold << ' ' << seed;
        }
    }
}

TEST(UpperBound, CoversInliersFarFromTheOtherMatches) {
    for (std::uint64_t seed = 0; seed < 40; ++seed) {
        Problem problem = on_the_edge(seed, 0.025);
        shift_clouds(problem, {3e6, 1e6, 1e5}, {-2e6, 5e6, -4e5});
        append(problem, make_matches({1000, 1, seed}));
        const Answer answer = solve(problem);
        EXPECT_GE(answer.result.upper_bound, count_inliers(problem, problem.truth)) << seed;
    }
}

TEST(Budget, ACutSearchSaysSoAndStopsNearItsBudget) {
    const Problem problem = make_matches({20000, 0.998});
    const Answer whole = solve(problem);
    EXPECT_EQ(whole.result.budget_cut, 0);
    gravreg_options options = options_for(problem);
    options.work_budget = whole.result.work / 4;
    const Answer cut = solve(problem, options);
    EXPECT_NE(cut.result.budget_cut, 0);
    EXPECT_LE(cut.result.work, options.work_budget * 5 / 4);
    EXPECT_GT(cut.result.upper_bound, whole.result.upper_bound);
    EXPECT_TRUE(is_right(problem, cut));
}

}  // namespace
}  // namespace gravreg::bench
