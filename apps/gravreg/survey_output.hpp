// What survey prints.
#pragma once

#include "site/survey/survey.hpp"

namespace gravreg::cli {

void print_survey_summary(const site::SurveyResult& result);

/// On standard error: the scans left out or weakly held, and which flag would mend what the control shows.
void say_remarks(const site::SiteResult& site);

}  // namespace gravreg::cli
