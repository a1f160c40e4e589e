// The yaws that turn the walls of one scan parallel to those of another.
#pragma once

#include "pipeline/scan/surface.hpp"

namespace gravreg {

/// Up to `most` of them, the best first, in radians from 0 to 2 pi; none where walls face every way alike. The samples
/// are levelled. With `both_sides`, a wall may also face the other way.
std::vector<float> wall_yaws(const std::vector<Sample>& moving, const std::vector<Sample>& fixed, bool both_sides,
                             std::size_t most);

}  // namespace gravreg
