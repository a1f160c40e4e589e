// The report on one pair, alone or as a part of a batch's.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "report/html.hpp"
#include "site/pair_row.hpp"

namespace gravreg::report {

using site::PairRow;

/// Writes one self-contained HTML file. Throws io::FileError.
void write_pair_report(const std::filesystem::path& path, const std::string& source_name,
                       const std::string& target_name, const Scan& source, const Scan& target,
                       const Alignment& alignment, const std::optional<Pose>& truth = std::nullopt);

Tone tone_of(const PairRow& row);
/// The verdict, and with it whether the truth belies it.
std::string verdict_label(const PairRow& row);

/// The verdict with its reason, the figures that back it, and `figures_html` from pair_figures.
std::string pair_section(const PairRow& row, const std::string& id, const std::string& figures_html);

/// How to read a pair_section.
std::string pair_legend();

}  // namespace gravreg::report
