// Grid cells as 64-bit keys.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "site/survey/fingerprint.hpp"

namespace gravreg::site {

inline std::int64_t cell_index(double coordinate, double cell) {
    constexpr double kFurthest = 4e18;
    return static_cast<std::int64_t>(std::clamp(std::floor(coordinate / cell), -kFurthest, kFurthest));
}

/// A well-mixed hash, so the grid has no edges; two of a million cells share a key about once in 4e7 times.
inline std::uint64_t cell_key(std::int64_t x, std::int64_t y, std::int64_t z) {
    std::uint64_t key = 0;
    for (const std::int64_t index : {x, y, z}) key = fingerprint(key, static_cast<std::uint64_t>(index));
    return key;
}

}  // namespace gravreg::site
