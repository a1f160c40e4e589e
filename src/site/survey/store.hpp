// What a survey keeps between runs.
#pragma once

#include <fstream>
#include <functional>

#include "site/layout.hpp"
#include "site/record.hpp"
#include "site/state.hpp"
#include "site/survey/link.hpp"

namespace gravreg::site {

/// A file of the store cannot be written, which is no fault of the scan that it is for.
struct StoreError : io::FileError {
    using io::FileError::FileError;
};

enum class ScanPart { kCells, kView };

/// Every prepared scan and every attempt is stored as soon as it is made, under a name that says what it came from. A
/// later run takes the same path, and finds done all but what a new or changed scan calls for. Holds the output
/// folder's lock. Any number of threads may use it at once.
class SurveyStore {
public:
    SurveyStore(const fs::path& output, const std::vector<ScanFile>& files, const Settings& settings);

    /// Differs whenever the scan's name or content, or the settings, do.
    const std::string& stamp(std::size_t scan) const { return stamps_[scan]; }

    std::optional<Sketch> sketch(std::size_t scan) const;
    void keep_sketch(std::size_t scan, const Sketch& sketch) const;
    /// It fails if there is none. It may be stale or cut, and must carry its own check.
    std::ifstream part(std::size_t scan, ScanPart part) const;
    void keep_part(std::size_t scan, ScanPart part, const std::function<void(std::ostream&)>& write) const;

    std::optional<Attempt> attempt(const Trial& trial) const;
    Attempt keep_attempt(const Trial& trial, PairRecord record) const;

    /// The pair of each result that an older judge stored for today's scans.
    std::vector<IndexPair> outdated_pairs() const;
    /// Removes those results, and the ones of scans that have changed or gone.
    void tidy() const;

    /// The names of scans that earlier runs knew, and that have gone since.
    std::vector<std::string> departed_scans() const;
    void forget_scan(const std::string& name) const;

    /// Where the stamp of the merged cloud is kept.
    fs::path merged_stamp_path() const { return folder_ / "merged"; }
    /// Where the evidence on joining groups is kept.
    fs::path evidence_path(int judge = kJudgeVersion) const { return folder_ / ("evidence-" + std::to_string(judge)); }

private:
    fs::path scan_path(const std::string& name, const char* ending) const;
    fs::path attempt_path(const Trial& trial) const;
    /// None unless both are today's scans.
    std::optional<IndexPair> scans_of(const fs::path& attempt) const;

    const std::vector<ScanFile>& files_;
    fs::path folder_;
    WorkLock lock_;
    std::vector<std::string> stamps_;
    std::map<std::string, std::size_t> by_stamp_;
};

}  // namespace gravreg::site
