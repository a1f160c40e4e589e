// What a writer must know about a scan's values before it can lay out the first record.
#pragma once

#include <limits>
#include <stdexcept>

#include "io/records/block_reader.hpp"
#include "io/records/recoder.hpp"

namespace gravreg::io {

struct Range {
    void add(double value) {
        low = value < low ? value : low;
        high = value > high ? value : high;
    }
    bool empty() const { return low > high; }

    double low = std::numeric_limits<double>::infinity();
    double high = -std::numeric_limits<double>::infinity();
    bool whole = true;  ///< every finite value is an integer
    bool gaps = false;  ///< some finite point has a value that is not
};

/// Facts come from a sample, which nearly always tells the truth and saves a pass. So a writer checks each point
/// against them, and throws Contradiction to be run again with complete ones.
struct ScanFacts {
    bool complete = false;
    std::uint64_t points = 0;
    std::uint64_t zeros = 0;     ///< points at (0, 0, 0)
    std::uint64_t usable = 0;    ///< finite, and neither those nor withheld
    std::array<Range, 3> moved;  ///< of finite points, without no-returns and withheld ones unless there are no others
    bool floats_suffice = true;  ///< for the moved points
    ColourDepth colour;
    std::vector<Range> ranges;  ///< of each field of the layout; of an array's first value

    /// One point at the origin may well be a real one. Several are a scanner's marks for beams that did not return.
    bool zeros_are_no_returns() const { return !complete || zeros > 1; }
};

struct Contradiction : std::logic_error {
    Contradiction() : std::logic_error("a scan changed while it was being written") {}
};

ScanFacts sample_facts(BlockReader& reader, const Pose& pose);
ScanFacts complete_facts(BlockReader& reader, const Pose& pose, int threads);

/// The values that stand for no light and for the most. They are the `stated` ones, or else follow from the kind of the
/// `values`, and never from how bright one scan happens to be.
Limits intensity_limits(const std::optional<Limits>& stated, const Range& values);

inline bool is_finite_point(const double* p) {
    return 0 * p[0] + 0 * p[1] + 0 * p[2] == 0;  // 0 * v is NaN unless v is finite
}

inline bool is_zero_point(const double* p) {
    return p[0] == 0 && p[1] == 0 && p[2] == 0;
}

}  // namespace gravreg::io
