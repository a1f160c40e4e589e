// The report on one pair, alone or as a part of a batch's.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "pipeline/align.hpp"
#include "report/html.hpp"

namespace gravreg::report {

/// Writes one self-contained HTML file. Throws io::FileError.
void write_pair_report(const std::filesystem::path& path, const std::string& source_name,
                       const std::string& target_name, const Scan& source, const Scan& target,
                       const Alignment& alignment, const std::optional<Pose>& truth = std::nullopt);

struct TruthError {
    double rotation_deg = 0;
    double translation = 0;
    bool small = true;  ///< within the limits of success
};

/// What a report says of a pair.
struct PairRow {
    std::string scene;
    std::string source;
    std::string target;
    std::string error;  ///< why there is no result; empty when there is one
    Alignment alignment;
    std::vector<std::string> warnings;
    bool has_truth = false;
    std::optional<TruthError> truth_error;  ///< of the best pose, whatever the verdict
    std::optional<double> seconds;
    std::optional<double> solve_seconds;  ///< the solver's part of that

    bool aligned() const { return error.empty() && alignment.verdict == Verdict::kAligned; }
    /// The alignment's verdict, or "error".
    const char* verdict() const { return error.empty() ? verdict_name(alignment.verdict) : "error"; }
    const std::string& reason() const { return error.empty() ? alignment.reason : error; }
    /// `value` if there is a pose for it to describe.
    std::optional<double> if_posed(double value) const { return alignment.pose ? std::optional(value) : std::nullopt; }
};

std::vector<std::string> warnings_of(const Scan& source, const Scan& target, const Alignment& alignment);

Tone tone_of(const PairRow& row);

/// The verdict with its reason, the figures that back it, and `figures_html` from pair_figures.
std::string pair_section(const PairRow& row, const std::string& id, const std::string& figures_html);

/// How to read a pair_section.
std::string pair_legend();

}  // namespace gravreg::report
