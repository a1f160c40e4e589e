// Calls the C API on a Problem, and judges the answer.
#pragma once

#include <gtest/gtest.h>

#include "bench_solver/problems.hpp"

namespace gravreg::bench {

struct Answer {
    gravreg_status status = GRAVREG_OK;
    gravreg_result result{};
    std::vector<gravreg_pose> poses;  ///< the best, then the runners-up

    Matrix pose() const { return matrix_of(result.best); }
};

inline gravreg_options options_for(const Problem& problem, gravreg_search search = GRAVREG_SEARCH_FULL) {
    gravreg_options options;
    gravreg_options_init(&options, sizeof options);
    options.threshold = problem.threshold;
    options.search = search;
    return options;
}

inline Answer solve(const Problem& problem, const gravreg_options& options, std::size_t runners_up = 0,
                    decltype(&gravreg_solve) solver = gravreg_solve) {
    Answer answer;
    answer.poses.resize(runners_up + 1);
    gravreg_result_init(&answer.result, sizeof answer.result);
    answer.result.runners_up = answer.poses.data() + 1;
    answer.result.runner_up_capacity = runners_up;
    const gravreg_points source = points_of(problem.source), target = points_of(problem.target);
    answer.status = solver(&source, &target, &options, &answer.result);
    answer.poses[0] = answer.result.best;
    answer.poses.resize(answer.result.runner_up_count + 1);
    return answer;
}

inline Answer solve(const Problem& problem, gravreg_search search = GRAVREG_SEARCH_FULL) {
    return solve(problem, options_for(problem, search));
}

inline testing::AssertionResult is_near(const Matrix& pose, const Matrix& truth, double degrees, double length) {
    const double rotation = rotation_error_deg(pose, truth), translation = translation_error(pose, truth);
    if (rotation <= degrees && translation <= length) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "off by " << rotation << " degrees and " << translation;
}

/// The pose is near the truth, its count is its own, and the bound covers both poses.
inline testing::AssertionResult is_right(const Problem& problem, const Answer& answer, double degrees = 1,
                                         double length = 0.01) {
    if (answer.status != GRAVREG_OK) return testing::AssertionFailure() << gravreg_status_text(answer.status);
    const std::size_t recount = count_inliers(problem, answer.pose()), truth = count_inliers(problem, problem.truth);
    if (recount != answer.result.best.inliers || answer.result.upper_bound < std::max(recount, truth)) {
        return testing::AssertionFailure() << "inliers " << answer.result.best.inliers << ", recounted " << recount
                                           << ", of the truth " << truth << ", bound " << answer.result.upper_bound;
    }
    return is_near(answer.pose(), problem.truth, degrees, length);
}

inline void append(Problem& problem, const Problem& more) {
    problem.source.insert(problem.source.end(), more.source.begin(), more.source.end());
    problem.target.insert(problem.target.end(), more.target.begin(), more.target.end());
}

/// Moves the clouds by these shifts, and the truth with them.
inline void shift_clouds(Problem& problem, const Point& source_shift, const Point& target_shift) {
    for (Point& point : problem.source) point = bench::apply(yaw_pose(0, source_shift), point);
    for (Point& point : problem.target) point = bench::apply(yaw_pose(0, target_shift), point);
    const Point origin = bench::apply(problem.truth, {-source_shift[0], -source_shift[1], -source_shift[2]});
    for (std::size_t k = 0; k < 3; ++k) problem.truth[4 * k + 3] = origin[k] + target_shift[k];
}

}  // namespace gravreg::bench
