// Well-mixed 64-bit names for numbers and poses.
#pragma once

#include <cstdint>
#include <cstring>

#include "base/pose.hpp"

namespace gravreg::site {

/// One step of SplitMix64.
inline std::uint64_t fingerprint(std::uint64_t so_far, std::uint64_t word) {
    std::uint64_t key = so_far + word + 0x9E3779B97F4A7C15;
    key = (key ^ (key >> 30)) * 0xBF58476D1CE4E5B9;
    key = (key ^ (key >> 27)) * 0x94D049BB133111EB;
    return key ^ (key >> 31);
}

/// Of a pose between the two things that have these names.
inline std::uint64_t fingerprint(std::uint64_t source, std::uint64_t target, const Pose& pose) {
    std::uint64_t key = fingerprint(fingerprint(0, source), target);
    for (const double entry : pose.affine().reshaped()) {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &entry, sizeof bits);
        key = fingerprint(key, bits);
    }
    return key;
}

}  // namespace gravreg::site
