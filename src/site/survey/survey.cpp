#include "site/survey/survey.hpp"

#include <algorithm>
#include <set>

#include "io/output_file.hpp"
#include "report/html.hpp"
#include "site/scan_cache.hpp"
#include "site/survey/outputs.hpp"
#include "site/survey/planner.hpp"

namespace gravreg::site {
namespace {

/// A file from elsewhere, such as a georeferenced scan, joins the scene in its place in the order.
std::optional<std::size_t> find_reference(Scene& scene, const std::string& wanted) {
    if (wanted.empty()) return std::nullopt;
    if (const std::optional<std::size_t> named = scene.find_scan(wanted)) return named;
    std::vector<ScanFile>& scans = scene.scans;
    for (std::size_t scan = 0; scan < scans.size(); ++scan) {
        if (io::is_same_file(scans[scan].path, wanted)) return scan;
    }
    std::error_code ignored;
    if (!fs::is_regular_file(wanted, ignored)) {
        throw RequestError("the reference '" + wanted + "' is neither a scan in " + scene.folder.string() +
                           " nor a file");
    }
    const ScanFile file{fs::path(wanted).stem().string(), wanted};
    const auto place = std::find_if(scans.begin(), scans.end(),
                                    [&](const ScanFile& scan) { return !natural_less(scan.name, file.name); });
    if (place != scans.end() && place->name == file.name) {
        throw RequestError("the reference " + wanted + " has the same name as " + place->path.string());
    }
    const auto index = static_cast<std::size_t>(place - scans.begin());
    scans.insert(place, file);
    return index;
}

void check_output_is_apart(const Scene& scene, const fs::path& output) {
    for (const ScanFile& scan : scene.scans) {
        const bool among = io::is_same_file(output, scene.folder) || io::is_same_file(output, scene.scans_folder);
        if (among || io::is_same_file(output / "merged.pcd", scan.path)) {
            throw RequestError(output.string() + " holds inputs, so outputs cannot go there; choose another folder");
        }
    }
}

class SurveyRun {
public:
    SurveyRun(const Scene& scene, const SurveyOptions& options)
        : scene_(scene), options_(options), store_(options.output, scene.scans, options.settings) {}

    SurveyResult run(std::optional<std::size_t> reference) {
        {
            ScanCache cache(scene_.scans, options_.settings, options_.cache_bytes, true);
            describe_scans(cache);
            if (reference && !stations_[*reference].usable) {
                const std::string& error = stations_[*reference].error;
                throw io::FileError(scene_.scans[*reference].path,
                                    "cannot be the reference: " + (error.empty() ? "it has no usable points" : error));
            }
            link_scans(cache);
            result_.scans_read = cache.reads();
        }
        Placement placement = place_scans(scene_.scans, stations_, attempts_, reference, options_.unit);
        placement.site.title = scene_.name;
        for (const std::string& warning : placement.site.warnings) options_.say("warning: " + warning);
        placement.site.warnings.insert(placement.site.warnings.end(), warnings_.begin(), warnings_.end());
        write_outputs(scene_.scans, stations_, placement, store_, options_);
        result_.site = std::move(placement.site);
        return std::move(result_);
    }

private:
    void describe_scans(ScanCache& cache) {
        const std::size_t count = scene_.scans.size();
        stations_.resize(count);
        std::vector<double> cells;
        const auto take = [&](std::size_t scan, const Sketch& sketch) {
            stations_[scan] = station_from(sketch);
            if (stations_[scan].usable) cells.push_back(signature_cell(sketch.points, sketch.voxel));
            for (const std::string& warning : sketch.warnings) {
                options_.say("warning: " + warning);
                warnings_.insert(warning);
            }
        };
        std::vector<std::size_t> unread;
        for (std::size_t scan = 0; scan < count; ++scan) {
            if (const std::optional<Sketch> sketch = store_.sketch(scan)) {
                take(scan, *sketch);
            } else {
                unread.push_back(scan);
            }
        }
        options_.say(report::counted(count, "scan") + ": " + std::to_string(unread.size()) + " to read");
        Progress progress(options_.say, unread.size());
        for (const std::size_t scan : unread) {
            if (const std::optional<Sketch> sketch = read_scan(scan, cache)) {
                store_.keep_sketch(scan, *sketch);
                take(scan, *sketch);
            }
            cache.next();
            progress.step(stations_[scan].error.empty() ? "read " + scene_.scans[scan].name : stations_[scan].error);
        }
        if (cells.empty()) return;
        std::sort(cells.begin(), cells.end());
        for (std::size_t scan = 0; scan < count; ++scan) {
            if (!stations_[scan].usable) continue;
            stations_[scan].signature =
                signature_of(store_.sketch(scan).value_or(Sketch()).points, cells[cells.size() / 2]);
        }
    }

    std::optional<Sketch> read_scan(std::size_t scan, ScanCache& cache) {
        try {
            Timings timings;
            return sketch_of(cache.get(scan, timings));
        } catch (const io::FileError& error) {
            stations_[scan].error = error.what();
            result_.errors.emplace_back(error.what());
            return std::nullopt;
        }
    }

    void link_scans(ScanCache& cache) {
        const Planner planner(stations_, options_.settings.threads);
        attempts_ = store_.finished_attempts();
        for (Round round = planner.next_round(attempts_); !round.trials.empty();
             round = planner.next_round(attempts_)) {
            run_round(round, cache);
        }
        store_.finish(attempts_);
        std::set<IndexPair> pairs;
        for (const Attempt& attempt : attempts_) pairs.insert(attempt.trial.scans);
        result_.pairs_tried = pairs.size();
    }

    /// Appends an attempt for each trial, in the round's order whatever the order of work.
    void run_round(const Round& round, ScanCache& cache) {
        std::vector<std::size_t> open;
        std::vector<IndexPair> pairs;
        for (const Trial& trial : round.trials) {
            std::optional<Attempt> stored = store_.attempt(trial);
            if (!stored) {
                open.push_back(attempts_.size());
                pairs.push_back(trial.scans);
            }
            attempts_.push_back(stored ? std::move(*stored) : Attempt{trial, {}});
        }
        if (open.empty()) return;
        options_.say(round.purpose + ": " + report::counted(open.size(), "pair"));
        const std::vector<std::size_t> order = work_order(pairs);
        for (std::size_t i = 0; i < order.size(); ++i) pairs[i] = attempts_[open[order[i]]].trial.scans;
        cache.plan(pairs);
        Progress progress(options_.say, open.size());
        for (const std::size_t index : order) {
            Attempt& attempt = attempts_[open[index]];
            const Trial trial = attempt.trial;
            attempt = store_.keep_attempt(trial, cache.align(trial.scans, trial.initial));
            cache.next();
            ++result_.alignments_run;
            progress.step(scene_.scans[trial.scans.first].name + " into " + scene_.scans[trial.scans.second].name +
                          (trial.initial ? ", from a proposed pose: " : ": ") +
                          verdict_name(attempt.alignment.verdict));
        }
    }

    const Scene& scene_;
    const SurveyOptions& options_;
    SurveyStore store_;
    std::vector<Station> stations_;
    std::vector<Attempt> attempts_;
    std::set<std::string> warnings_;
    SurveyResult result_;
};

}  // namespace

SurveyResult run_survey(Scene scene, const SurveyOptions& options) {
    if (scene.scans.empty()) throw io::FileError(scene.folder, "found no scans in this folder");
    const std::optional<std::size_t> reference = find_reference(scene, options.reference);
    check_output_is_apart(scene, options.output);
    return SurveyRun(scene, options).run(reference);
}

}  // namespace gravreg::site
