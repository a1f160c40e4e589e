// Puts the scans of a folder in one frame.
#pragma once

#include "site/survey/survey_options.hpp"

namespace gravreg::site {

/// The index of the scan that `wanted` names; none if it is empty. A file from elsewhere, such as a georeferenced scan,
/// joins the scene in its place in the order. Throws RequestError.
std::optional<std::size_t> find_reference(Scene& scene, const std::string& wanted);

/// Throws RequestError for an unknown reference or an output among the scans, and io::FileError if the reference
/// cannot be read or an output cannot be written.
SurveyResult run_survey(Scene scene, const SurveyOptions& options);

}  // namespace gravreg::site
