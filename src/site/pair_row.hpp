// The result of one pair, as tables and reports give it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pipeline/align.hpp"

namespace gravreg::site {

struct TruthError {
    double rotation_deg = 0;
    double translation = 0;
    bool small = false;  ///< within the limits of success
};

/// An aligned pair is a success within these of its truth.
struct SuccessLimits {
    double rotation_deg = 2;
    std::optional<double> translation;  ///< three voxels, unless given

    bool admit(double rotation_error, double translation_error, double voxel) const {
        constexpr double kVoxels = 3;
        return rotation_error <= rotation_deg && translation_error <= (translation ? *translation : kVoxels * voxel);
    }
};

/// What became of a pair.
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
    /// Trusted, though its truth says otherwise.
    bool wrong() const { return aligned() && truth_error && !truth_error->small; }
    /// The alignment's verdict, or "error".
    const char* verdict() const { return error.empty() ? verdict_name(alignment.verdict) : "error"; }
    const std::string& reason() const { return error.empty() ? alignment.reason : error; }
    /// `value` if there is a pose for it to describe.
    std::optional<double> if_posed(double value) const { return alignment.pose ? std::optional(value) : std::nullopt; }
};

inline std::vector<std::string> warnings_of(const Scan& source, const Scan& target, const Alignment& alignment) {
    std::vector<std::string> warnings = source.facts().warnings;
    for (const auto* more : {&target.facts().warnings, &alignment.notes}) {
        warnings.insert(warnings.end(), more->begin(), more->end());
    }
    return warnings;
}

}  // namespace gravreg::site
