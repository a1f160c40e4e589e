// The flags that steer a survey and tie it to the map. Their files are read and checked before any scan is.
#pragma once

#include "command_line.hpp"
#include "site/survey/survey.hpp"

namespace gravreg::cli {

std::vector<Flag> steering_and_control_flags();

/// A table among the scans looks like a text cloud; this takes those that the flags name out of the scene.
void set_tables_aside(const Arguments& arguments, site::Scene& scene);

/// `options` must have its output and settings.
site::Steering steering_from(const Arguments& arguments, const site::Scene& scene, const site::SurveyOptions& options);
std::optional<site::Control> control_from(const Arguments& arguments, const site::Scene& scene,
                                          const site::SurveyOptions& options);

}  // namespace gravreg::cli
