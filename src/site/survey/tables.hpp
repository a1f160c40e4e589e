// A survey's result as CSV.
#pragma once

#include "site/survey/result.hpp"

namespace gravreg::site {

std::string stations_csv(const SiteResult& site);
std::string links_csv(const SiteResult& site);
/// Just the header, if the site has no control.
std::string control_csv(const SiteResult& site);

}  // namespace gravreg::site
