// The unit of a site, from what its scans state.
#pragma once

#include "site/scan_file.hpp"

namespace gravreg::site {

struct SiteUnits {
    io::Unit unit;  ///< the one that most scans state, or else metres
    std::vector<std::string> warnings;
};

/// Reads only headers, and passes over scans that cannot be opened.
SiteUnits read_units(const std::vector<ScanFile>& scans, const io::ReadOptions& options);

}  // namespace gravreg::site
