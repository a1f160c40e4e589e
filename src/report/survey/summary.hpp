// What a client reads first: the outcome, its figures, and all that is left in doubt.
#pragma once

#include "report/survey/sheets.hpp"

namespace gravreg::report {

std::string site_summary(const site::SiteResult& site, const SiteLayout& layout);

/// How the site fits its control, and what that cannot vouch for; empty without control.
std::string control_summary(const site::SiteResult& site);

/// What the report's words mean.
std::string site_terms(const site::SiteResult& site);

}  // namespace gravreg::report
