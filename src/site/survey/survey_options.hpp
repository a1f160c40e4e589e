// What is asked of a survey, with what comes of it.
#pragma once

#include "site/survey/options.hpp"

namespace gravreg::site {

struct SurveyResult {
    SiteResult site;
    std::vector<std::string> errors;  ///< scans that cannot be read
    std::size_t pairs_tried = 0;
    std::size_t alignments_run = 0;  ///< pairs searched or fitted; these two leave out what earlier runs had stored
    std::size_t scans_read = 0;
    std::size_t rejudged = 0;  ///< stored results of an older judge, whose pairs were judged again
};

}  // namespace gravreg::site
