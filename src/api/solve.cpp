// gravreg_solve_json.
#include "api/call.hpp"
#include "json/solution_json.hpp"

namespace gravreg::api {
namespace {

char* solve(const gravreg_points& source, const gravreg_points& target, const gravreg_options& options, bool matched,
            std::size_t candidates) {
    if (matched && source.count != target.count) {
        throw std::invalid_argument("matches need as many target points as source points, but there are " +
                                    std::to_string(target.count) + " and " + std::to_string(source.count));
    }
    if (!(options.threshold >= 1e-50 && options.threshold <= 1e100)) {
        throw std::invalid_argument("threshold takes a number from 1e-50 to 1e100");
    }
    if (candidates > json::kMostCandidates || (candidates > 0 && options.search != GRAVREG_SEARCH_FULL)) {
        throw std::invalid_argument("candidates takes a whole number up to 10000, and needs the full search");
    }
    const json::Solution solution = json::solution_of(source, target, options, matched, candidates);
    if (json::answer_name(solution.status) == nullptr) throw Stop{solution.status};
    const std::string text = json::solution_json(solution);
    return static_cast<char*>(std::memcpy(new char[text.size() + 1], text.c_str(), text.size() + 1));
}

}  // namespace
}  // namespace gravreg::api

gravreg_status gravreg_solve_json(const gravreg_points* source, const gravreg_points* target,
                                  const gravreg_options* options, int matched, size_t candidates, char** json) {
    return gravreg::api::deliver(json, [&] {
        if (source == nullptr || target == nullptr || options == nullptr)
            throw gravreg::api::Stop{GRAVREG_BAD_ARGUMENT};
        return gravreg::api::solve(*source, *target, *options, matched != 0, candidates);
    });
}

void gravreg_json_free(char* json) {
    delete[] json;
}
