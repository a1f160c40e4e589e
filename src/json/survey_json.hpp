// A survey's result as JSON.
#pragma once

#include <string>

#include "site/survey/survey.hpp"

namespace gravreg::json {

std::string survey_json(const site::SurveyResult& result, double seconds);

}  // namespace gravreg::json
