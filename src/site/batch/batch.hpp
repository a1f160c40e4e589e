// Works through the pairs of a folder, carrying on from what earlier runs finished.
#pragma once

#include <functional>

#include "io/writer.hpp"
#include "pipeline/settings.hpp"
#include "report/pair_report.hpp"
#include "site/batch/pairing.hpp"
#include "site/progress.hpp"

namespace gravreg::site {

struct BatchOptions {
    fs::path output;
    std::string title;           ///< of the report
    std::optional<Shard> shard;  ///< a shard writes its pairs' files, but neither the table nor the report
    bool clouds = true;
    bool force = false;  ///< write the best pose's outputs whatever the verdict
    io::WriteOptions write;
    std::size_t cache_bytes = std::size_t{2} << 30;
    /// An aligned pair is a success within these of its truth.
    double success_rotation_deg = 2;
    std::optional<double> success_translation;  ///< three voxels, unless given
    /// Takes the scene's config file, or an empty path. An io::FileError from it costs that scene alone.
    std::function<Settings(const fs::path& config)> settings_for;
    Say say;
};

struct BatchResult {
    std::vector<report::PairRow> rows;  ///< of this shard's pairs, in the plan's order
    std::size_t reused = 0;             ///< pairs whose alignment an earlier run had stored
    std::size_t scans_read = 0;
};

/// Indices of the plan's pairs that fall to the shard, in the order of work. They depend on the plan alone.
std::vector<std::size_t> pairs_of_shard(const BatchPlan& plan, const Shard& shard);

/// A pair that cannot be read or written becomes a row with an error. Throws RequestError if the output would land
/// among the scans, and io::FileError if the output folder, the table or the report cannot be written.
BatchResult run_batch(const BatchPlan& plan, const BatchOptions& options);

}  // namespace gravreg::site
