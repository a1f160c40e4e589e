// A small description of a scan that ignores yaw and position, for ranking likely partners.
#pragma once

#include <cstdint>

#include "pipeline/scan/scan.hpp"

namespace gravreg::site {

/// Landmarks are the fullest upright columns of the scan: posts, trunks, corners and piers. The signature lists, for
/// each two landmarks near each other, how far apart they stand and how much their tops differ in height.
struct Signature {
    struct Span {
        float length;   ///< in cells
        float rise;     ///< in cells, from the first top to the second
        float bearing;  ///< in turns; only differences between scans matter
        std::uint16_t first;
        std::uint16_t second;
    };
    std::vector<Span> spans;  ///< by length
    std::size_t landmarks = 0;
};

/// The cell size that suits one scan. Signatures can be compared only if they were made with the same size.
double signature_cell(const Points& points, double voxel);

Signature signature_of(const Points& points, double cell);
/// Of its strongest few landmarks alone. Two such compare far faster.
Signature abridged(const Signature& signature);

/// About the share of their landmarks that the two have in common. Takes up to some milliseconds.
double likeness(const Signature& a, const Signature& b);

}  // namespace gravreg::site
