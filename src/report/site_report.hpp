// The report on a surveyed site.
#pragma once

#include <filesystem>

#include "site/survey/result.hpp"

namespace gravreg::report {

/// Writes one self-contained HTML file, the same on any number of threads. It asks twice for each placed station's
/// layer, from several threads at once. Throws io::FileError.
void write_site_report(const std::filesystem::path& path, const site::SiteResult& site,
                       const site::LayerSource& layer_of, int threads = 1);

}  // namespace gravreg::report
