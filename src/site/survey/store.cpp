#include "site/survey/store.hpp"

#include <algorithm>
#include <set>
#include <sstream>

#include "io/pose_file.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kResidualsKept = 1000;
constexpr const char* kSketchEnding = ".sketch";

/// Evenly spaced quantiles stand for the whole distribution.
void keep_quantiles(std::vector<float>& residuals) {
    if (residuals.size() <= kResidualsKept) return;
    std::sort(residuals.begin(), residuals.end());
    std::vector<float> quantiles(kResidualsKept);
    for (std::size_t i = 0; i < kResidualsKept; ++i) {
        quantiles[i] = residuals[(2 * i + 1) * residuals.size() / (2 * kResidualsKept)];
    }
    residuals = std::move(quantiles);
}

}  // namespace

SurveyStore::SurveyStore(const fs::path& output, const std::vector<ScanFile>& files, const Settings& settings)
    : files_(files), folder_(open_state(output) / "survey"), lock_(folder_.parent_path(), "survey") {
    make_folder(folder_ / "scans");
    make_folder(folder_ / "pairs");
    const std::string settings_part = settings_stamp(settings);
    for (const ScanFile& file : files)
        stamps_.push_back(digest(file.name + '/' + file_stamp(file.path) + settings_part));
}

fs::path SurveyStore::sketch_path(const std::string& name) const {
    return folder_ / "scans" / (name + kSketchEnding);
}

std::optional<Sketch> SurveyStore::sketch(std::size_t scan) const {
    return read_sketch(sketch_path(files_[scan].name), stamps_[scan]);
}

void SurveyStore::keep_sketch(std::size_t scan, const Sketch& sketch) const {
    write_sketch(sketch_path(files_[scan].name), sketch, stamps_[scan]);
}

std::string SurveyStore::attempt_name(const Trial& trial) const {
    return stamps_[trial.scans.first] + '-' + stamps_[trial.scans.second] + '-' +
           (trial.initial ? digest(io::format_pose(pose_rows(*trial.initial))) : "search") + ".json";
}

std::optional<Attempt> SurveyStore::attempt(const Trial& trial) const {
    std::optional<PairRecord> record = read_record(folder_ / "pairs" / attempt_name(trial));
    if (!record) return std::nullopt;
    return Attempt{trial, std::move(record->alignment)};
}

Attempt SurveyStore::keep_attempt(const Trial& trial, PairRecord record) const {
    record.source_stamp = stamps_[trial.scans.first];
    record.target_stamp = stamps_[trial.scans.second];
    keep_quantiles(record.alignment.fit.residuals);
    write_record(folder_ / "pairs" / attempt_name(trial), record);
    return {trial, std::move(record.alignment)};
}

std::vector<Attempt> SurveyStore::finished_attempts() const {
    std::map<std::string, std::size_t> scans;
    for (std::size_t scan = 0; scan < stamps_.size(); ++scan) scans[stamps_[scan]] = scan;
    std::vector<Attempt> attempts;
    std::istringstream names(read_bytes(folder_ / "finished").value_or(""));
    for (std::string name; names >> name;) {
        std::optional<PairRecord> record = read_record(folder_ / "pairs" / name);
        if (!record || scans.count(record->source_stamp) == 0 || scans.count(record->target_stamp) == 0) continue;
        const IndexPair pair(scans.at(record->source_stamp), scans.at(record->target_stamp));
        if (pair.first > pair.second) attempts.push_back({{pair, record->initial}, std::move(record->alignment)});
    }
    return attempts;
}

void SurveyStore::finish(const std::vector<Attempt>& attempts) const {
    std::string list;
    std::set<std::string> names;
    for (const Attempt& attempt : attempts) list += *names.insert(attempt_name(attempt.trial)).first + '\n';
    update_file(folder_ / "finished", list);
    for (const fs::path& path : list_folder(folder_ / "pairs")) {
        if (names.count(path.filename().string()) == 0) remove_file(path);
    }
}

std::vector<std::string> SurveyStore::departed_scans() const {
    std::set<std::string> names;
    for (const fs::path& path : list_folder(folder_ / "scans")) {
        if (path.extension() == kSketchEnding) names.insert(path.stem().string());
    }
    for (const ScanFile& file : files_) names.erase(file.name);
    return {names.begin(), names.end()};
}

void SurveyStore::forget_scan(const std::string& name) const {
    remove_file(sketch_path(name));
}

}  // namespace gravreg::site
