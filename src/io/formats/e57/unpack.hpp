// From the bits of a column to numbers, and from range and angles to points.
#pragma once

#include "io/formats/e57/scan.hpp"

namespace gravreg::io::e57 {

/// values[i * step] = value i of the stream at `bits`, which has 16 more bytes that may be read.
void unpack(const Column& column, const std::uint8_t* bits, std::size_t count, double* values, std::size_t step = 1);

/// The same for integers that are not scaled, with all of their 64 bits, `stride` bytes apart.
void unpack_exactly(const Column& column, const std::uint8_t* bits, std::size_t count, std::uint8_t* values,
                    std::size_t stride);

/// Packed triples from `count` ranges, then as many azimuths, then as many elevations. An angle beyond a million
/// radians gives NaN.
void spherical_to_points(const double* spherical, std::size_t count, double* xyz);

}  // namespace gravreg::io::e57
