// The report on a batch of pairs.
#pragma once

#include <functional>

#include "report/pair_report.hpp"

namespace gravreg::report {

struct SceneSummary {
    std::string name;
    std::size_t pairs = 0;
    std::size_t aligned = 0;
    std::size_t with_truth = 0;
    std::size_t successes = 0;  ///< aligned, and within the limits of the truth
    std::size_t wrong = 0;      ///< aligned, and beyond them
    /// Over the aligned pairs that have a truth.
    std::optional<double> mean_rotation_error_deg;
    std::optional<double> mean_translation_error;
    std::optional<double> mean_seconds;

    std::optional<double> success_rate() const;
};

/// One summary for each run of rows with the same scene.
std::vector<SceneSummary> summarise_scenes(const std::vector<PairRow>& rows);

/// `figures_of` gives the pair_figures of a row. It is asked for one at a time, and none is kept.
void write_batch_report(const std::filesystem::path& path, const std::string& title, const std::vector<PairRow>& rows,
                        const std::vector<std::string>& notes,
                        const std::function<std::string(std::size_t row)>& figures_of);

}  // namespace gravreg::report
