// What is asked of a batch, and what comes of it.
#pragma once

#include <functional>

#include "io/writer.hpp"
#include "pipeline/diagnose/setup_fault.hpp"
#include "pipeline/scan/settings.hpp"
#include "site/batch/pairing.hpp"
#include "site/pair_row.hpp"
#include "site/progress.hpp"

namespace gravreg::site {

struct BatchOptions {
    fs::path output;
    std::string title;           ///< of the report
    std::optional<Shard> shard;  ///< a shard writes its pairs' files, but neither the table nor the report
    bool clouds = true;
    std::string cloud_extension = ".pcd";  ///< one of io::kCloudExtensions
    bool force = false;                    ///< write the best pose's outputs whatever the verdict
    io::WriteOptions write;
    std::size_t cache_bytes = std::size_t{2} << 30;
    SuccessLimits success;
    /// Takes the scene's config file, or an empty path. An io::FileError from it costs that scene alone.
    std::function<Settings(const fs::path& config)> settings_for;
    /// Draws a pair while its scans are at hand. What it returns is stored, and comes back through `figures_of`.
    std::function<std::string(const Scan& source, const Scan& target, const Alignment&)> draw_pair;
    std::function<void(const fs::path&, const std::string& title, const std::vector<PairRow>&,
                       const std::vector<std::string>& notes,
                       const std::function<std::string(std::size_t)>& figures_of)>
        write_report;
    Adviser advise;
    Say say;
};

struct BatchResult {
    std::vector<PairRow> rows;  ///< of this shard's pairs, in the plan's order
    std::size_t reused = 0;     ///< pairs whose alignment an earlier run had stored
    std::size_t scans_read = 0;
    std::size_t rejudged = 0;  ///< pairs whose stored result came from an older judge
};

}  // namespace gravreg::site
