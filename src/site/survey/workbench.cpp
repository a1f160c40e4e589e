#include "site/survey/workbench.hpp"

#include "base/parallel.hpp"
#include "base/wording.hpp"

namespace gravreg::site {

Workbench::Workbench(const std::vector<ScanFile>& files, const SurveyStore& store, const SurveyOptions& options)
    : files_(files),
      store_(store),
      options_(options),
      library_(files, store, options.settings, options.cache_bytes),
      stations_(files.size()) {}

void Workbench::side_by_side(std::size_t count, const std::function<std::string(std::size_t, int)>& task) const {
    const int threads = options_.settings.threads;
    Progress progress(options_.say, count);
    std::mutex mutex;
    std::vector<std::string> lines;
    const auto say_lines = [&] {
        std::vector<std::string> taken;
        {
            const std::lock_guard lock(mutex);
            taken.swap(lines);
        }
        for (const std::string& line : taken) progress.step(line);
    };
    parallel_for(count, threads, 1, [&](std::size_t i, int worker) {
        // A pair keeps one thread busier than it does two, so only the last few ask for help.
        std::string line = task(i, count - i <= static_cast<std::size_t>(threads) ? threads : 1);
        if (!line.empty()) {
            const std::lock_guard lock(mutex);
            lines.push_back(std::move(line));
        }
        if (worker == 0) say_lines();
    });
    say_lines();
}

void Workbench::open(std::size_t first, std::size_t end) {
    std::vector<std::vector<std::string>> warnings(end - first);
    side_by_side(end - first, [&](std::size_t i, int) {
        ScanLibrary::Opened opened = library_.open(first + i);
        const Station& station = stations_[first + i] = std::move(opened.station);
        warnings[i] = std::move(opened.warnings);
        return !opened.was_read ? "" : station.error.empty() ? "read " + files_[first + i].name : station.error;
    });
    for (const std::vector<std::string>& list : warnings) {
        for (const std::string& warning : list) {
            if (warnings_.insert(warning).second) options_.say("warning: " + warning);
        }
    }
}

std::vector<std::size_t> Workbench::run(const std::string& purpose, const std::vector<Trial>& trials) {
    std::vector<std::size_t> numbers, open;
    std::vector<IndexPair> pairs;
    for (const Trial& trial : trials) {
        numbers.push_back(attempts_.size());
        if (!trial.task.given) {
            const auto [known, fresh] = searches_.try_emplace({trial.scans, trial.task.efforts}, attempts_.size());
            numbers.back() = known->second;
            if (!fresh) continue;
        }
        std::optional<Attempt> stored = store_.attempt(trial);
        if (!stored) {
            open.push_back(attempts_.size());
            pairs.push_back(trial.scans);
        }
        attempts_.push_back(stored ? std::move(*stored) : Attempt{trial, {}});
    }
    if (open.empty()) return numbers;

    options_.say(purpose + ": " + counted(open.size(), "pair"));
    const std::vector<std::size_t> order = work_order(pairs);
    side_by_side(open.size(), [&](std::size_t i, int threads) {
        Attempt& attempt = attempts_[open[order[i]]];
        const Trial trial = attempt.trial;
        const Stopwatch clock;
        Settings settings = options_.settings;
        settings.threads = threads;
        settings.refine = settings.refine || !trial.task.fit;
        Timings timings;
        PairRecord record;
        record.initial = trial.task.given;
        record.alignment = align_scans(*library_.scan(trial.scans.first), *library_.scan(trial.scans.second), settings,
                                       timings, trial.task);
        record.seconds = timings.seconds;
        record.seconds["total"] = clock.seconds();
        attempt = store_.keep_attempt(trial, std::move(record));
        return files_[trial.scans.first].name + " into " + files_[trial.scans.second].name +
               (trial.task.given ? ", from a proposed pose: " : ": ") + verdict_name(attempt.alignment.verdict);
    });
    for (const std::size_t number : open) {
        // The fit of a pair that was searched only finishes that alignment, which counted when it began.
        const Trial& trial = attempts_[number].trial;
        if (!trial.task.fit || efforts_spent(trial.scans) == 0) aligned_.insert(trial.scans);
    }
    return numbers;
}

std::vector<std::size_t> Workbench::search(const std::string& purpose, const std::set<IndexPair>& pairs, int efforts) {
    std::vector<Trial> trials;
    for (const auto& [source, target] : pairs) {
        if (!options_.steering.forbids(source, target) && stations_[source].usable && stations_[target].usable) {
            trials.push_back({{source, target}, {std::nullopt, efforts, false}});
        }
    }
    return run(purpose, trials);
}

const Attempt* Workbench::first_search(const IndexPair& scans) const {
    const auto found = searches_.find({scans, 1});
    return found == searches_.end() ? nullptr : &attempts_[found->second];
}

bool Workbench::is_proven(std::size_t attempt, std::size_t candidate) const {
    const auto& [trial, alignment] = attempts_[attempt];
    return candidate == 0 && !trial.task.given && alignment.verdict == Verdict::kAligned;
}

bool Workbench::is_guess(std::size_t attempt) const {
    const Trial& trial = attempts_[attempt].trial;
    return trial.origin == LinkOrigin::kProposal && trial.task.efforts == 0;
}

int Workbench::efforts_spent(const IndexPair& scans) const {
    int efforts = kAllEfforts;
    while (efforts > 0 && searches_.count({scans, efforts}) == 0) --efforts;
    return efforts;
}

void Workbench::report(SurveyResult& result) const {
    for (const Station& station : stations_) {
        if (!station.error.empty()) result.errors.push_back(station.error);
    }
    std::set<IndexPair> pairs;
    for (const Attempt& attempt : attempts_) pairs.insert(attempt.trial.scans);
    result.pairs_tried = pairs.size();
    result.alignments_run = aligned_.size();
    result.scans_read = library_.reads();
}

}  // namespace gravreg::site
