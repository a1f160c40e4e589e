// One timed call of the solver, and its result as JSON.
#pragma once

#include <gravreg/gravreg.h>

#include <string>
#include <vector>

namespace gravreg::json {

constexpr std::size_t kMostCandidates = 10000;

struct Solution {
    gravreg_status status = GRAVREG_OK;
    gravreg_result result{};
    std::vector<gravreg_pose> runners_up;
    std::size_t matches = 0;  ///< without matches, the pairs of points
    bool bounded = false;     ///< the full search ran
    double read_seconds = 0;
    double solve_seconds = 0;
};

Solution solution_of(const gravreg_points& source, const gravreg_points& target, const gravreg_options& options,
                     bool matched, std::size_t candidates);

/// The name of a status that is an answer, with a pose or without; null for the others.
const char* answer_name(gravreg_status status);

/// Its status must be an answer.
std::string solution_json(const Solution& solution);

}  // namespace gravreg::json
