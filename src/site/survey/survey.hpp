// Puts the scans of a folder in one frame.
#pragma once

#include "io/writer.hpp"
#include "report/site_report.hpp"
#include "site/layout.hpp"
#include "site/progress.hpp"

namespace gravreg::site {

struct SurveyOptions {
    fs::path output;
    Settings settings;
    std::string reference;  ///< a scan's name, or a file, which may lie outside the folder; empty chooses one
    report::Unit unit;
    bool merge = true;
    std::optional<double> thin;  ///< voxel size for the merged cloud
    io::WriteOptions write;
    std::size_t cache_bytes = std::size_t{768} << 20;
    Say say;
};

struct SurveyResult {
    report::SiteResult site;
    std::vector<std::string> errors;  ///< scans that cannot be read
    std::size_t pairs_tried = 0;
    std::size_t alignments_run = 0;  ///< searches and checks; these two leave out what earlier runs had stored
    std::size_t scans_read = 0;
};

/// Throws RequestError for an unknown reference or an output among the scans, and io::FileError if the reference
/// cannot be read or an output cannot be written.
SurveyResult run_survey(Scene scene, const SurveyOptions& options);

}  // namespace gravreg::site
