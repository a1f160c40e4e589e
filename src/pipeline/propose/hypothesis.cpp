#include "pipeline/propose/hypothesis.hpp"

namespace gravreg {

const char* source_name(Source source) {
    constexpr const char* kNames[] = {"solver", "plan", "terrain", "symmetry", "slide", "given"};
    return kNames[static_cast<std::size_t>(source)];
}

std::optional<Verticals> leaning_verticals(const Pair& pair) {
    // Below this, a scan's apparent lean is more likely the ground's than the scanner's, and does no harm either way.
    constexpr double kLeastLean = 0.7 * kDegree;
    Verticals up{pair.moving.view().apparent_up, pair.fixed.view().apparent_up};
    if (std::max(up.moving.head<2>().norm(), up.fixed.head<2>().norm()) < kLeastLean) return std::nullopt;
    return up;
}

}  // namespace gravreg
