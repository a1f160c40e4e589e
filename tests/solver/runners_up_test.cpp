// The list of distinct poses.
#include <cmath>

#include "solver/solving.hpp"

namespace gravreg::bench {
namespace {

/// The root mean square move of the weaker pose's inliers.
double shift_between(const Problem& problem, const Matrix& weaker, const Matrix& stronger) {
    double sum = 0;
    for (std::size_t i = 0; i < problem.source.size(); ++i) {
        const Point moved = bench::apply(weaker, problem.source[i]);
        if (distance(moved, problem.target[i]) > problem.threshold) continue;
        sum += std::pow(distance(moved, bench::apply(stronger, problem.source[i])), 2);
    }
    return std::sqrt(sum / static_cast<double>(count_inliers(problem, weaker)));
}

void expect_sound_list(const Problem& problem, const Answer& answer, double distinct) {
    for (std::size_t i = 0; i < answer.poses.size(); ++i) {
        const Matrix pose = matrix_of(answer.poses[i]);
        EXPECT_EQ(answer.poses[i].inliers, count_inliers(problem, pose)) << i;
        for (std::size_t j = 0; j < i; ++j) {
            EXPECT_GE(answer.poses[j].inliers, answer.poses[i].inliers);
            EXPECT_GT(shift_between(problem, pose, matrix_of(answer.poses[j])), 0.95 * distinct) << i << ' ' << j;
        }
    }
}

TEST(RunnersUp, AreTheBestPosesHoweverFarBehindTheFirst) {
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
        Problem problem = make_matches({8000, 1, seed});
        // Noisy enough to offer many near copies of itself.
        append(problem, make_matches({600, 0, seed, 0.012}));
        std::vector<Matrix> planted;
        for (std::size_t inliers = 48; inliers >= 10; --inliers) {
            const Problem part = make_matches({inliers, 0, seed, 0.003});
            planted.push_back(part.truth);
            append(problem, part);
        }
        const Answer answer = solve(problem, options_for(problem), 45);
        ASSERT_EQ(answer.poses.size(), 46U);
        expect_sound_list(problem, answer, 4 * problem.threshold);
        for (const Matrix& truth : planted) {
            EXPECT_TRUE(std::any_of(answer.poses.begin(), answer.poses.end(), [&](const gravreg_pose& pose) {
                return is_near(matrix_of(pose), truth, 1, 0.02) && pose.inliers >= count_inliers(problem, truth);
            })) << count_inliers(problem, truth);
        }
    }
}

/// A row of like pillars on one floor: each is matched to every one, so each step along the row is a pose.
TEST(RunnersUp, ListEveryStepOfARepeatedStructure) {
    constexpr int kPillars = 12;
    sim::Random random(5);
    Problem problem{{}, {}, {}, 0.1};
    const Matrix truth = yaw_pose(0.7, {3, -2, 0.1});
    for (int feature = 0; feature < 6; ++feature) {
        const Point local = point_in_cube(random);
        for (int i = 0; i < kPillars * kPillars; ++i) {
            const int from = i / kPillars, to = i % kPillars;
            const Point noise = gaussian_point(random, 0.01);
            problem.source.push_back({local[0] + 5 * from + noise[0], 8 * local[1] + noise[1], local[2] + noise[2]});
            problem.target.push_back(bench::apply(truth, {local[0] + 5 * to, 8 * local[1], local[2]}));
        }
    }
    const Answer answer = solve(problem, options_for(problem), 18);
    expect_sound_list(problem, answer, 4 * problem.threshold);
    ASSERT_EQ(answer.poses.size(), 19U);
    for (std::size_t rank = 0; rank < answer.poses.size(); ++rank) {
        EXPECT_EQ(answer.poses[rank].inliers, 6 * (kPillars - (rank + 1) / 2)) << rank;
    }
}

TEST(RunnersUp, DistinctDistanceDecidesWhatIsOnePose) {
    Problem problem = make_matches({60, 0, 0, 0.001, 0.025, 1.0});
    Problem beside = problem;
    beside.source.resize(40);
    beside.target.resize(40);
    shift_clouds(beside, {}, {0.2, 0, 0});
    append(problem, beside);
    gravreg_options options = options_for(problem);
    EXPECT_EQ(solve(problem, options, 1).poses.at(1).inliers, 40U);
    options.distinct_distance = 0.3;
    const Answer merged = solve(problem, options, 5);
    expect_sound_list(problem, merged, 0.3);
    EXPECT_EQ(merged.result.best.inliers, 60U);
}

TEST(RunnersUp, ASinglePassHasNone) {
    const Problem problem = make_matches({500, 0.8});
    EXPECT_EQ(solve(problem, options_for(problem, GRAVREG_SEARCH_SINGLE), 5).result.runner_up_count, 0U);
}

}  // namespace
}  // namespace gravreg::bench
