// Looks for a wrong unit or axis in the scans that a survey could not place.
#pragma once

#include "pipeline/diagnose/setup_fault.hpp"
#include "site/scan_file.hpp"
#include "site/survey/result.hpp"

namespace gravreg::site {

/// Tries each scan without a pose against the placed ones next to it in the order, and puts a cause that they show at
/// the front of its note. Outcomes are kept under `output`, so a second run reads no scan. Returns how many it read.
std::size_t diagnose_left_out(const std::vector<ScanFile>& scans, const Settings& settings,
                              const std::filesystem::path& output, const Adviser& advise, SiteResult& site);

}  // namespace gravreg::site
