// A scan as it would be in other units, or with x and y the other way round.
#pragma once

#include "io/reader.hpp"
#include "io/text/pose_file.hpp"

namespace gravreg::io {

/// The origin stays where it is, and so do no-returns.
struct Conversion {
    bool changes_nothing() const { return scale == 1 && z_scale == 1 && !swap_xy; }
    Conversion inverse() const { return {1 / scale, 1 / z_scale, swap_xy}; }
    /// Converted from stored. It is not rigid.
    Pose matrix() const;
    void apply(const double* xyz, std::size_t count, double* converted) const;

    double scale = 1;  ///< of x and y
    double z_scale = 1;
    bool swap_xy = false;
};

/// Brings all three axes into `unit`. What `units` leaves open is in metres.
Conversion conversion_into(const Unit& unit, const Units& units);

/// `reader`'s points under `conversion`, after which they are in `units`.
std::unique_ptr<ScanReader> converted(std::unique_ptr<ScanReader> reader, const Conversion& conversion,
                                      const Units& units);

}  // namespace gravreg::io
