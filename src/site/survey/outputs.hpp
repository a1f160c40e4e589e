// The files that a survey hands over.
#pragma once

#include "site/survey/options.hpp"
#include "site/survey/placement.hpp"
#include "site/survey/store.hpp"

namespace gravreg::site {

/// Poses, tables, the report and the merged cloud. Removes what an earlier run wrote that no longer holds.
void write_outputs(const std::vector<ScanFile>& files, const std::vector<Station>& stations, const Placement& placement,
                   const SurveyStore& store, const SurveyOptions& options);

}  // namespace gravreg::site
