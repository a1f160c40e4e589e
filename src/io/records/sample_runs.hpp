// Where a sample of a scan is taken. Arrays and files share the rule, so that the same points get the same voxel size.
#pragma once

#include <algorithm>
#include <cstdint>

#include "io/records/block_reader.hpp"

namespace gravreg::io {

/// For about `count` of more `points`, calls take(position, length) for short runs that are spread evenly over them,
/// with positions from 0 to 1. A run can start in at most `starts` places.
template <class Take>
void for_each_sample_run(std::size_t count, std::uint64_t points, std::uint64_t starts, const Take& take) {
    constexpr std::uint64_t kShortestRun = 16;
    constexpr std::uint64_t kMostRuns = 4096;
    if (count == 0) return;
    const std::uint64_t runs = std::max<std::uint64_t>(1, std::min({count / kShortestRun, kMostRuns, starts}));
    const double slack = std::max(0.0, 1 - static_cast<double>(count) / static_cast<double>(points));
    for (std::uint64_t run = 0; run < runs; ++run) {
        take((static_cast<double>(run) + jitter(run) * slack) / static_cast<double>(runs), count / runs);
    }
}

}  // namespace gravreg::io
