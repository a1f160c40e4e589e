// A typed cause in words: the reason, and what to try.
#pragma once

#include "pipeline/alignment.hpp"

namespace gravreg {

/// What a program calls the settings that advice can point to. A value may follow after a space.
struct SettingNames {
    std::string voxel = "a voxel size of";
    std::string gravity = "the gravity setting";
    std::string report = "a report";
    std::string keep_pose = "as the initial pose, and use it whatever the verdict";
    std::string refine = "Let the pose be refined.";
};

/// Three significant digits, whatever the locale.
std::string short_number(double value);

/// Sets the reason, the advice and the notes from the cause, the hints and the figures that `alignment` holds.
void explain(Alignment& alignment, const Settings& settings, const SettingNames& names = {});

}  // namespace gravreg
