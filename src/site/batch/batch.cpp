#include "site/batch/batch.hpp"

#include <algorithm>
#include <set>

#include "base/wording.hpp"
#include "io/file/output_file.hpp"
#include "site/batch/pair_job.hpp"
#include "site/csv.hpp"
#include "site/output_check.hpp"
#include "site/state.hpp"

namespace gravreg::site {
namespace {

class BatchRun {
public:
    BatchRun(const BatchPlan& plan, const BatchOptions& options)
        : plan_(plan), options_(options), state_(open_state(options.output)) {}

    BatchResult run() {
        const std::vector<std::size_t> mine = pairs_of_shard(plan_, options_.shard.value_or(Shard()));
        std::map<std::size_t, std::vector<Task>> tasks;  // by scene
        std::size_t count = 0;
        for (const std::size_t index : mine) {
            if (const std::optional<Task> task = take_stock(index)) {
                tasks[plan_.pairs[index].scene].push_back(*task);
                ++count;
            }
        }
        options_.say(counted(mine.size(), "pair") + ": " + std::to_string(result_.reused) + " already done, " +
                     std::to_string(count) + " to do");
        Progress progress(options_.say, count);
        for (const auto& [scene, list] : tasks) run_scene(context_of(scene), list, progress);
        for (auto& entry : rows_) result_.rows.push_back(std::move(entry.second));
        if (!options_.shard) write_table_and_report();
        return std::move(result_);
    }

private:
    struct Task {
        std::size_t pair;
        bool needs_scans;
    };

    const SceneContext& context_of(std::size_t index) {
        if (contexts_.count(index) == 0) {
            const Scene& scene = plan_.scenes[index];
            const Settings settings = options_.settings_for(scene.config);
            SceneContext context{scene, options_, state_, settings, settings_stamp(settings), {}};
            for (const ScanFile& scan : scene.scans) context.scan_stamps.push_back(scan_stamp(scan));
            contexts_.emplace(index, std::move(context));
        }
        return contexts_.at(index);
    }

    /// Starts the pair's row, and returns what is left to do for it.
    std::optional<Task> take_stock(std::size_t index) {
        const PlannedPair& pair = plan_.pairs[index];
        PairRow& row = rows_[index];
        row.scene = plan_.scenes[pair.scene].name;
        row.source = pair.source;
        row.target = pair.target;
        row.has_truth = pair.truth.has_value();
        row.error = pair.error;
        try {
            if (row.error.empty()) {
                const PairJob job(context_of(pair.scene), pair);
                const std::optional<PairRecord> record = job.stored();
                if (!record || !job.delivered(*record)) return Task{index, !record};
                ++result_.reused;
                fill_row(index, *record);
                return std::nullopt;
            }
        } catch (const io::FileError& error) {
            row.error = error.what();
        }
        options_.say(outcome(row));
        return std::nullopt;
    }

    void run_scene(const SceneContext& context, const std::vector<Task>& tasks, Progress& progress) {
        ScanCache cache(context.scene.scans, context.settings, options_.cache_bytes, false);
        std::vector<IndexPair> needed;
        for (const Task& task : tasks) {
            if (task.needs_scans) needed.push_back(plan_.pairs[task.pair].scans);
        }
        cache.plan(needed);
        for (const Task& task : tasks) {
            PairRow& row = rows_[task.pair];
            try {
                run_pair(context, task.pair, cache);
            } catch (const std::bad_alloc&) {
                row.error = "out of memory";
            } catch (const std::exception& error) {
                row.error = error.what();
            }
            if (task.needs_scans) cache.next();
            for (const std::string& warning : row.warnings) {
                if (warned_.insert(warning).second) options_.say("warning: " + warning);
            }
            progress.step(outcome(row));
        }
        result_.scans_read += cache.reads();
    }

    void run_pair(const SceneContext& context, std::size_t index, ScanCache& cache) {
        const PlannedPair& pair = plan_.pairs[index];
        const WorkLock lock(state_, context.scene.name + '/' + pair.stem);
        const PairJob job(context, pair);
        std::optional<PairRecord> stored = job.stored();  // another process may have done it meanwhile
        result_.reused += stored.has_value();
        result_.rejudged += !stored && job.is_outdated();
        PairRecord record = stored ? std::move(*stored) : job.align(cache);
        job.deliver(record);
        fill_row(index, record);
    }

    void fill_row(std::size_t index, const PairRecord& record) {
        PairRow& row = rows_[index];
        row.alignment = record.alignment;
        row.alignment.candidates = std::vector<Candidate>();
        row.alignment.source_matches = row.alignment.target_matches = std::vector<double>();
        row.warnings = record.warnings;
        if (record.seconds.count("total") != 0) row.seconds = record.seconds.at("total");
        if (record.seconds.count("solve") != 0) row.solve_seconds = record.seconds.at("solve");
        const std::optional<Pose>& pose = record.alignment.pose;
        const std::optional<Pose>& truth = plan_.pairs[index].truth;
        if (!pose || !truth) return;
        const double rotation = rotation_error_deg(*pose, *truth), translation = translation_error(*pose, *truth);
        row.truth_error = {rotation, translation,
                           options_.success.admit(rotation, translation, record.alignment.voxel)};
    }

    static std::string outcome(const PairRow& row) {
        std::string line = row.scene + ": " + row.source + " into " + row.target + ": " + row.verdict();
        if (row.seconds) line += " in " + fixed(*row.seconds, 2) + " s";
        return row.aligned() ? line : line + " (" + row.reason() + ')';
    }

    std::string results_csv() const {
        Csv csv(
            "scene,source,target,verdict,rotation_error_deg,translation_error,seconds,success,overlap,rms,tilt_deg,"
            "weakest_axis,voxel,matches,inliers,solve_seconds,pose_file,reason");
        for (std::size_t i = 0; i < result_.rows.size(); ++i) {
            const PairRow& row = result_.rows[i];
            const Alignment& alignment = row.alignment;
            csv.row().text(row.scene).text(row.source).text(row.target).text(row.verdict());
            if (row.truth_error) {
                csv.number(row.truth_error->rotation_deg).number(row.truth_error->translation);
            } else {
                csv.text("").text("");
            }
            const bool success = row.aligned() && row.truth_error && row.truth_error->small;
            csv.number(row.seconds.value_or(0)).text(row.has_truth ? std::to_string(static_cast<int>(success)) : "");
            for (const double value : {alignment.overlap, alignment.fit.rms, alignment.tilt_deg,
                                       alignment.fit.weakest_strength, alignment.voxel}) {
                csv.number(row.if_posed(value));
            }
            const bool written = row.aligned() || (options_.force && alignment.pose);
            csv.count(alignment.matches).count(alignment.inliers).number(row.solve_seconds);
            csv.text(written ? row.scene + '/' + plan_.pairs[i].stem + ".tfm" : "").text(row.reason());
        }
        return csv.content();
    }

    void write_table_and_report() const {
        update_file(options_.output / "results.csv", results_csv());
        std::vector<std::string> notes = plan_.errors;
        notes.insert(notes.end(), plan_.notes.begin(), plan_.notes.end());
        const auto figures_of = [this](std::size_t i) -> std::string {
            const PlannedPair& pair = plan_.pairs[i];
            if (!result_.rows[i].error.empty()) return "";
            return read_bytes(figures_path(state_, plan_.scenes[pair.scene], pair)).value_or("");
        };
        options_.write_report(options_.output / "report.html", options_.title, result_.rows, notes, figures_of);
    }

    const BatchPlan& plan_;
    const BatchOptions& options_;
    fs::path state_;
    std::map<std::size_t, SceneContext> contexts_;
    std::map<std::size_t, PairRow> rows_;
    std::set<std::string> warned_;
    BatchResult result_;
};

}  // namespace

std::vector<std::size_t> pairs_of_shard(const BatchPlan& plan, const Shard& shard) {
    std::vector<std::size_t> order;
    for (std::size_t first = 0; first < plan.pairs.size(); first = order.size()) {
        std::vector<IndexPair> scans;
        for (std::size_t i = first; i < plan.pairs.size() && plan.pairs[i].scene == plan.pairs[first].scene; ++i) {
            scans.push_back(plan.pairs[i].scans);
        }
        for (const std::size_t i : work_order(scans)) order.push_back(first + i);
    }
    const auto [begin, end] = shard_range(order.size(), shard);
    return {order.begin() + static_cast<std::ptrdiff_t>(begin), order.begin() + static_cast<std::ptrdiff_t>(end)};
}

BatchResult run_batch(const BatchPlan& plan, const BatchOptions& options) {
    std::vector<fs::path> folders{options.output};
    for (const Scene& scene : plan.scenes) folders.push_back(options.output / scene.name);
    check_output_is_apart(plan.scenes, folders);
    return BatchRun(plan, options).run();
}

}  // namespace gravreg::site
