// Does a survey's work on scans and pairs: several at a time, and never what the store already has.
#pragma once

#include <set>

#include "site/survey/library.hpp"
#include "site/survey/survey_options.hpp"

namespace gravreg::site {

class Workbench {
public:
    Workbench(const std::vector<ScanFile>& files, const SurveyStore& store, const SurveyOptions& options);

    /// Fills the stations of the scans from `first` up to `end`.
    void open(std::size_t first, std::size_t end);
    /// Gives the number of each trial's attempt, in the trials' order. One that was made before is not made again.
    std::vector<std::size_t> run(const std::string& purpose, const std::vector<Trial>& trials);
    /// The same for plain searches, of those pairs that may be tried.
    std::vector<std::size_t> search(const std::string& purpose, const std::set<IndexPair>& pairs, int efforts = 1);

    const std::vector<ScanFile>& files() const { return files_; }
    const SurveyStore& store() const { return store_; }
    const SurveyOptions& options() const { return options_; }
    ScanLibrary& library() { return library_; }
    const std::vector<Station>& stations() const { return stations_; }
    const std::vector<Attempt>& attempts() const { return attempts_; }
    /// The search of a pair with one effort, or null. It lasts until more is run.
    const Attempt* first_search(const IndexPair& scans) const;
    /// Whether a search gave this candidate as its pose, and trusted it.
    bool is_proven(std::size_t attempt, std::size_t candidate) const;
    /// Whether its pose was picked for being like another, and no search has met its rivals.
    bool is_guess(std::size_t attempt) const;
    /// The efforts of the most thorough search of a pair so far; 0 if there was none.
    int efforts_spent(const IndexPair& scans) const;
    const std::set<std::string>& warnings() const { return warnings_; }

    /// Sets the errors, and the counts of work.
    void report(SurveyResult& result) const;
    std::vector<Station> take_stations() { return std::move(stations_); }

private:
    /// Runs tasks side by side. Each returns a line of progress, or none; those are said on the caller's thread.
    void side_by_side(std::size_t count, const std::function<std::string(std::size_t task, int threads)>& task) const;

    const std::vector<ScanFile>& files_;
    const SurveyStore& store_;
    const SurveyOptions& options_;
    ScanLibrary library_;
    std::vector<Station> stations_;
    std::vector<Attempt> attempts_;
    std::map<std::tuple<IndexPair, int>, std::size_t> searches_;  ///< by pair and efforts
    std::set<std::string> warnings_;
    std::set<IndexPair> aligned_;  ///< in this run
};

}  // namespace gravreg::site
