#include "site/scan_cache.hpp"

#include <algorithm>
#include <limits>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "site/pair_row.hpp"
#include "site/progress.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kNever = std::numeric_limits<std::size_t>::max();
constexpr std::size_t kMostScans = 256;

/// Scans leave the heap in another order than they came, and glibc would keep the holes: about as much again.
void return_free_memory() {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

}  // namespace

ScanCache::ScanCache(std::vector<ScanFile> files, Settings settings, std::size_t most_bytes, bool keep_spare)
    : files_(std::move(files)), settings_(std::move(settings)), most_bytes_(most_bytes), keep_spare_(keep_spare) {}

void ScanCache::plan(const std::vector<IndexPair>& pairs) {
    uses_.clear();
    for (std::size_t i = 0; i < pairs.size(); ++i) {
        uses_[pairs[i].first].push_back(step_ + i);
        uses_[pairs[i].second].push_back(step_ + i);
    }
}

void ScanCache::next() {
    ++step_;
    std::size_t bytes = 0;
    // Needed last first; among those not needed at all, the longest unused.
    std::vector<std::tuple<std::size_t, std::size_t, std::size_t>> victims;
    for (const auto& [scan, entry] : held_) {
        std::deque<std::size_t>& uses = uses_[scan];
        while (!uses.empty() && uses.front() < step_) uses.pop_front();
        victims.emplace_back(uses.empty() ? kNever : uses.front(), step_ - entry.last_use, scan);
        bytes += entry.scan->memory_bytes();
    }
    std::sort(victims.rbegin(), victims.rend());
    for (const auto& [next_use, idle, scan] : victims) {
        const bool full = bytes > most_bytes_ || held_.size() > kMostScans;
        if (next_use == step_ || (!full && (keep_spare_ || next_use != kNever))) break;
        bytes -= held_.at(scan).scan->memory_bytes();
        held_.erase(scan);
    }
    if (held_.size() < victims.size()) return_free_memory();
}

const Scan& ScanCache::get(std::size_t scan, Timings& timings) {
    if (failures_.count(scan) != 0) std::rethrow_exception(failures_.at(scan));
    if (held_.count(scan) == 0) {
        ++reads_;
        try {
            auto read = std::make_unique<Scan>(*open_scan(files_.at(scan), settings_.read), settings_, timings);
            held_[scan].scan = std::move(read);
        } catch (const io::FileError&) {
            failures_[scan] = std::current_exception();
            throw;
        }
    }
    Entry& entry = held_.at(scan);
    entry.last_use = step_;
    return *entry.scan;
}

PairRecord ScanCache::align(const IndexPair& pair, const std::optional<Pose>& initial) {
    if (failures_.count(pair.second) != 0) std::rethrow_exception(failures_.at(pair.second));
    const Stopwatch clock;
    Timings timings;
    const Scan& source = get(pair.first, timings);
    const Scan& target = get(pair.second, timings);
    PairRecord record;
    record.initial = initial;
    record.alignment = initial ? align_scans(source, target, settings_, timings, AlignTask{initial, 0})
                               : align_scans(source, target, settings_, timings);
    record.seconds = timings.seconds;
    record.seconds["total"] = clock.seconds();
    record.warnings = warnings_of(source, target, record.alignment);
    return record;
}

}  // namespace gravreg::site
