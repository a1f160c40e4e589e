// Keeps read and described scans between pairs, within a bound on memory.
#pragma once

#include <deque>
#include <map>
#include <memory>

#include "pipeline/scan/scan.hpp"
#include "site/layout.hpp"
#include "site/record.hpp"
#include "site/schedule.hpp"

namespace gravreg::site {

/// Knows the pairs to come, so when it is full it drops the scan that is needed last, which is the best possible
/// choice. The two scans of the pair in hand stay, whatever their size.
class ScanCache {
public:
    /// With `keep_spare`, a scan that no planned pair needs stays while there is room.
    ScanCache(std::vector<ScanFile> files, Settings settings, std::size_t most_bytes, bool keep_spare);

    /// The pairs that will be asked for, in order. Each is followed by one call of next().
    void plan(const std::vector<IndexPair>& pairs);
    /// Ends the step in hand. References from get() last until then.
    void next();

    /// Throws io::FileError, and the same one again without reading the file twice.
    const Scan& get(std::size_t scan, Timings& timings);
    /// Searches for the pose, or checks `initial`. Fills the result, the times and the scans' warnings.
    PairRecord align(const IndexPair& pair, const std::optional<Pose>& initial = std::nullopt);

    std::size_t reads() const { return reads_; }

private:
    struct Entry {
        std::unique_ptr<Scan> scan;
        std::size_t last_use = 0;
    };

    std::vector<ScanFile> files_;
    Settings settings_;
    std::size_t most_bytes_;
    bool keep_spare_;
    std::map<std::size_t, Entry> held_;
    std::map<std::size_t, std::exception_ptr> failures_;
    std::map<std::size_t, std::deque<std::size_t>> uses_;  ///< the steps that still need each scan
    std::size_t step_ = 0;
    std::size_t reads_ = 0;
};

}  // namespace gravreg::site
