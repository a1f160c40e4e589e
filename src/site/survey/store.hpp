// What a survey keeps between runs.
#pragma once

#include "site/layout.hpp"
#include "site/record.hpp"
#include "site/state.hpp"
#include "site/survey/link.hpp"

namespace gravreg::site {

/// Every sketch and attempt is stored as soon as it is made, so a run that was killed replays them and takes the same
/// path. A run that finishes lists its attempts, and the next one starts from all of those that still hold: it then
/// has nothing to try but what a new or changed scan calls for. Holds the output folder's lock.
class SurveyStore {
public:
    SurveyStore(const fs::path& output, const std::vector<ScanFile>& files, const Settings& settings);

    /// Differs whenever the scan's name or content, or the settings, do.
    const std::string& stamp(std::size_t scan) const { return stamps_[scan]; }

    std::optional<Sketch> sketch(std::size_t scan) const;
    void keep_sketch(std::size_t scan, const Sketch& sketch) const;

    std::optional<Attempt> attempt(const Trial& trial) const;
    Attempt keep_attempt(const Trial& trial, PairRecord record) const;

    std::vector<Attempt> finished_attempts() const;
    /// Lists the attempts, and removes the stored ones of scans that have changed or gone.
    void finish(const std::vector<Attempt>& attempts) const;

    /// The names of scans that earlier runs knew, and that have gone since.
    std::vector<std::string> departed_scans() const;
    void forget_scan(const std::string& name) const;

    /// Where the stamp of the merged cloud is kept.
    fs::path merged_stamp_path() const { return folder_ / "merged"; }

private:
    fs::path sketch_path(const std::string& name) const;
    std::string attempt_name(const Trial& trial) const;

    const std::vector<ScanFile>& files_;
    fs::path folder_;
    WorkLock lock_;
    std::vector<std::string> stamps_;
};

}  // namespace gravreg::site
