#include "json/solution_json.hpp"

#include "json/values.hpp"
#include "site/progress.hpp"

namespace gravreg::json {
namespace {

Json rows_of(const gravreg_pose& pose) {
    return pose_json([&](int row, int column) { return pose.T_target_source[4 * row + column]; });
}

}  // namespace

Solution solution_of(const gravreg_points& source, const gravreg_points& target, const gravreg_options& options,
                     bool matched, std::size_t candidates) {
    Solution solution;
    solution.runners_up.resize(candidates);
    gravreg_result_init(&solution.result, sizeof solution.result);
    solution.result.runners_up = solution.runners_up.data();
    solution.result.runner_up_capacity = candidates;
    solution.matches = matched ? source.count : source.count * target.count;
    solution.bounded = options.search == GRAVREG_SEARCH_FULL;
    const site::Stopwatch clock;
    solution.status = (matched ? gravreg_solve : gravreg_solve_unmatched)(&source, &target, &options, &solution.result);
    solution.solve_seconds = clock.seconds();
    solution.runners_up.resize(solution.result.runner_up_count);
    return solution;
}

const char* answer_name(gravreg_status status) {
    switch (status) {
        case GRAVREG_OK:
            return "solved";
        case GRAVREG_TOO_FEW_MATCHES:
            return "too_few_matches";
        case GRAVREG_DEGENERATE:
            return "degenerate";
        case GRAVREG_NO_CONSENSUS:
            return "no_consensus";
        default:
            return nullptr;
    }
}

std::string solution_json(const Solution& solution) {
    const gravreg_result& result = solution.result;
    Json candidates = Json::array();
    for (const gravreg_pose& pose : solution.runners_up) {
        candidates.push_back({{"transform", rows_of(pose)}, {"inliers", pose.inliers}});
    }
    return text_of({{"status", answer_name(solution.status)},
                    {"reason", gravreg_status_text(solution.status)},
                    {"transform", solution.status == GRAVREG_OK ? rows_of(result.best) : Json()},
                    {"matches", solution.matches},
                    {"inliers", result.best.inliers},
                    {"upper_bound", solution.bounded ? Json(result.upper_bound) : Json()},
                    {"budget_cut", result.budget_cut != 0},
                    {"work", result.work},
                    {"candidates", candidates},
                    {"simd", result.used_simd != 0},
                    {"seconds", {{"read", solution.read_seconds}, {"solve", solution.solve_seconds}}}});
}

}  // namespace gravreg::json
