// A mistake in how two scans were exported, which keeps them from aligning.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "io/units/units.hpp"
#include "pipeline/scan/settings.hpp"

namespace gravreg {

struct SetupFault {
    enum class Kind {
        kStatedUnits,  ///< the files name different units
        kUnits,        ///< their sizes differ as two units do
        kHeightUnits,  ///< only their heights do
        kSizes,        ///< they differ in size by far, and no unit makes them align
        kDegrees,      ///< x and y look like longitude and latitude
        kAxes,         ///< another direction is down, or one is the other's mirror image, or both
    };
    enum class Side { kSource, kTarget, kBoth };

    Kind kind = Kind::kAxes;
    Side side = Side::kSource;  ///< of `down` and of the degrees
    io::Units source_units = {};
    io::Units target_units = {};
    double size_ratio = 1;               ///< the source's over the target's
    std::optional<Direction> down = {};  ///< in the file's axes
    bool mirrored = false;
    bool confirmed = false;  ///< the scans align once this is mended
};

/// Words how a fault can be mended.
using Adviser = std::function<std::string(const SetupFault&)>;

/// A word for programs: "units", "sizes", "degrees", "gravity" or "mirrored".
const char* name_of(const SetupFault& fault);

/// A sentence on the cause, which calls the scans by these names, such as "the source".
std::string describe(const SetupFault& fault, const std::string& source, const std::string& target);

}  // namespace gravreg
