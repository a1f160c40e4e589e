// Works through the pairs of a folder, carrying on from what earlier runs finished.
#pragma once

#include "site/batch/batch_options.hpp"

namespace gravreg::site {

/// Indices of the plan's pairs that fall to the shard, in the order of work. They depend on the plan alone.
std::vector<std::size_t> pairs_of_shard(const BatchPlan& plan, const Shard& shard);

/// A pair that cannot be read or written becomes a row with an error. Throws RequestError if the output would land
/// among the scans, and io::FileError if the output folder, the table or the report cannot be written.
BatchResult run_batch(const BatchPlan& plan, const BatchOptions& options);

}  // namespace gravreg::site
