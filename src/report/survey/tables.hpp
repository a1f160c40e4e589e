// The tables of a site's report. The viewer shows a picked thing's figures from its row.
#pragma once

#include "report/survey/sheets.hpp"

namespace gravreg::report {

/// A row for a links file. An apostrophe keeps a name from being taken for a formula or a comment.
std::string links_row(const std::string& source, const std::string& target, const std::string& action);

// Each is HTML with its heading, and empty if there is nothing to list.
std::string left_out_table(const site::SiteResult& site, const SiteLayout& layout);
std::string control_table(const site::SiteResult& site);
std::string station_table(const site::SiteResult& site, const SiteLayout& layout);
std::string link_tables(const site::SiteResult& site);

}  // namespace gravreg::report
