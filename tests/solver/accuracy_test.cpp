// The paper's experiments in small, and real matches.
#include <cmath>

#include "bench_solver/ransac.hpp"
#include "io/text/pose_file.hpp"
#include "io/text/table.hpp"
#include "solver/solving.hpp"
#include "support/files.hpp"

namespace gravreg::bench {
namespace {

int trials_right(MatchRecipe recipe, gravreg_search search, int trials, double length) {
    int right = 0;
    for (int trial = 0; trial < trials; ++trial) {
        recipe.seed = static_cast<std::uint64_t>(trial);
        const Problem problem = make_matches(recipe);
        right += static_cast<bool>(is_right(problem, solve(problem, search), 1, length));
    }
    return right;
}

TEST(SinglePass, MeetsThePapersRuleUpTo95PercentOutliers) {
    for (const double rate : {0.4, 0.6, 0.8, 0.9, 0.95}) {
        EXPECT_EQ(trials_right({2000, rate}, GRAVREG_SEARCH_SINGLE, 20, 0.01), 20) << rate;
    }
    EXPECT_EQ(trials_right({10000, 0.95}, GRAVREG_SEARCH_SINGLE, 5, 0.01), 5);
    EXPECT_EQ(trials_right({200000, 0.95}, GRAVREG_SEARCH_SINGLE, 1, 0.01), 1);
}

TEST(SinglePass, MostlySucceedsAt98PercentOutliers) {
    EXPECT_GE(trials_right({2000, 0.98}, GRAVREG_SEARCH_SINGLE, 100, 0.01), 95);
}

TEST(FullSearch, SucceedsWhereOnePassCannot) {
    EXPECT_EQ(trials_right({2000, 0.99}, GRAVREG_SEARCH_FULL, 50, 0.02), 50);
    EXPECT_EQ(trials_right({2000, 0.995}, GRAVREG_SEARCH_FULL, 50, 0.02), 50);
    EXPECT_EQ(trials_right({10000, 0.999}, GRAVREG_SEARCH_FULL, 10, 0.02), 10);
    EXPECT_EQ(trials_right({100000, 0.999}, GRAVREG_SEARCH_FULL, 1, 0.02), 1);
}

TEST(FullSearch, PrefersTheLargerOfTwoNearlyEqualPoses) {
    for (std::uint64_t seed = 0; seed < 10; ++seed) {
        Problem problem = make_matches({301, 0, seed, 0.002});
        append(problem, make_matches({300, 0, seed, 0.002}));
        EXPECT_TRUE(is_right(problem, solve(problem))) << seed;
    }
}

TEST(FullSearch, SolvesTheRealMatchFiles) {
    SKIP_WITHOUT_SHARED("matches/index.tsv");
    const auto folder = test::shared_path("matches");
    std::istringstream index(test::read_file(folder / "index.tsv"));
    std::string name, pose;
    std::getline(index, name);
    int files = 0;
    for (double threshold = 0; index >> name >> pose >> threshold; ++files) {
        Problem problem{{}, {}, io::read_pose(folder / pose), threshold};
        const std::vector<double> rows = io::read_table(folder / name, {"px", "py", "pz", "qx", "qy", "qz"});
        for (std::size_t i = 0; i < rows.size(); i += 6) {
            problem.source.push_back({rows[i], rows[i + 1], rows[i + 2]});
            problem.target.push_back({rows[i + 3], rows[i + 4], rows[i + 5]});
        }
        EXPECT_TRUE(is_right(problem, solve(problem), 2, 0.3)) << name;
        EXPECT_TRUE(is_right(problem, solve(problem, options_for(problem), 40), 2, 0.3)) << name;
    }
    EXPECT_GT(files, 0);
}

/// Points on a lumpy closed surface.
std::vector<Point> blob() {
    sim::Random random(1);
    std::vector<Point> points(2000);
    for (Point& point : points) {
        point = gaussian_point(random, 1);
        const double length = distance(point, {});
        const double radius = 1 + 0.3 * std::sin(4 * point[0] / length) + 0.2 * point[1] * point[2] / (length * length);
        for (double& value : point) value *= radius / length;
    }
    return points;
}

std::size_t sources_on_target(const Problem& problem, const Matrix& pose) {
    return static_cast<std::size_t>(std::count_if(problem.source.begin(), problem.source.end(), [&](const Point& p) {
        const Point moved = bench::apply(pose, p);
        return std::any_of(problem.target.begin(), problem.target.end(),
                           [&](const Point& q) { return distance(moved, q) <= problem.threshold; });
    }));
}

void expect_aligned_without_matches(const Problem& problem, gravreg_search search) {
    const Answer answer = solve(problem, options_for(problem, search), 0, gravreg_solve_unmatched);
    ASSERT_EQ(answer.status, GRAVREG_OK);
    EXPECT_TRUE(is_near(answer.pose(), problem.truth, 1, 0.01));
    EXPECT_EQ(answer.result.best.inliers, sources_on_target(problem, answer.pose()));
    EXPECT_GE(answer.result.upper_bound, sources_on_target(problem, problem.truth));
    EXPECT_LE(answer.result.upper_bound, problem.source.size());
}

TEST(NoMatches, AlignsDownToAFifthOfOverlap) {
    for (const double overlap : {1.0, 0.9, 0.5, 0.2}) {
        for (std::uint64_t seed = 0; seed < 3; ++seed) {
            expect_aligned_without_matches(make_point_sets(blob(), 234, overlap, seed), GRAVREG_SEARCH_FULL);
        }
    }
}

TEST(NoMatches, OnePassServesAtHighOverlap) {
    expect_aligned_without_matches(make_point_sets(blob(), 234, 0.9, 0), GRAVREG_SEARCH_SINGLE);
}

TEST(NoMatches, ASourcePointCountsOnceHoweverManyPartnersItHas) {
    Problem problem = make_point_sets(blob(), 60, 0.5, 0);
    // Under the identity these give 100 pairs, but only 5 source points.
    for (std::size_t i = 0; i < 100; ++i) problem.target.push_back(problem.source[i % 5]);
    expect_aligned_without_matches(problem, GRAVREG_SEARCH_FULL);
}

TEST(Baseline, RansacSolvesAnEasyProblem) {
    const Problem problem = make_matches({500, 0.8});
    EXPECT_TRUE(is_near(ransac(problem, 0), problem.truth, 1, 0.01));
}

}  // namespace
}  // namespace gravreg::bench
