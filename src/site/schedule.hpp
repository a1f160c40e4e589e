// Orders pairs so that each scan is needed for a short stretch only, and splits them between processes.
#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace gravreg::site {

/// Indices of two scans.
using IndexPair = std::pair<std::size_t, std::size_t>;

/// The indices of `pairs` in the order to work in. A chain then needs two scans at a time, whatever its numbering, and
/// a dense set goes through in tiles of a few scans by a few.
std::vector<std::size_t> work_order(const std::vector<IndexPair>& pairs);

struct Shard {
    std::size_t index = 1;  ///< from 1
    std::size_t count = 1;
};

/// The half-open range of `total` steps that falls to a shard. Consecutive steps share scans, so few are read twice.
std::pair<std::size_t, std::size_t> shard_range(std::size_t total, const Shard& shard);

}  // namespace gravreg::site
