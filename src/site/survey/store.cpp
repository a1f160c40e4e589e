#include "site/survey/store.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <set>
#include <sstream>

#include "io/text/pose_file.hpp"
#include "io/text/text.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kResidualsKept = 1000;
constexpr const char* kSketchEnding = ".sketch";
constexpr const char* kPartEndings[] = {".cells", ".view"};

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

std::string attempt_ending() {
    return "-judge" + std::to_string(kJudgeVersion) + ".json";
}

bool is_of_this_judge(const fs::path& attempt) {
    return attempt.filename().string().find(attempt_ending()) != std::string::npos;
}

/// These files are large, check themselves, and can be made again, so they are not worth waiting for the disk.
void write_cache(const fs::path& path, const std::function<void(std::ostream&)>& write) {
    remove_file(path);
    std::ofstream file(path, std::ios::binary);
    write(file);
    file.close();
    if (!file) throw StoreError(path, "cannot write: " + std::generic_category().message(errno));
}

}  // namespace

SurveyStore::SurveyStore(const fs::path& output, const std::vector<ScanFile>& files, const Settings& settings)
    : files_(files), folder_(open_state(output) / "survey"), lock_(folder_.parent_path(), "survey") {
    make_folder(folder_ / "scans");
    make_folder(folder_ / "pairs");
    const std::string settings_part = settings_stamp(settings);
    for (const ScanFile& file : files) stamps_.push_back(digest(file.name + '/' + scan_stamp(file) + settings_part));
    for (std::size_t scan = 0; scan < stamps_.size(); ++scan) by_stamp_[stamps_[scan]] = scan;
}

fs::path SurveyStore::scan_path(const std::string& name, const char* ending) const {
    return folder_ / "scans" / (name + ending);
}

std::optional<Sketch> SurveyStore::sketch(std::size_t scan) const {
    return unpack_sketch(read_bytes(scan_path(files_[scan].name, kSketchEnding)).value_or(""), stamps_[scan]);
}

void SurveyStore::keep_sketch(std::size_t scan, const Sketch& sketch) const {
    write_cache(scan_path(files_[scan].name, kSketchEnding),
                [&](std::ostream& out) { out << pack_sketch(sketch, stamps_[scan]); });
}

std::ifstream SurveyStore::part(std::size_t scan, ScanPart part) const {
    return std::ifstream(scan_path(files_[scan].name, kPartEndings[static_cast<int>(part)]), std::ios::binary);
}

void SurveyStore::keep_part(std::size_t scan, ScanPart part, const std::function<void(std::ostream&)>& write) const {
    write_cache(scan_path(files_[scan].name, kPartEndings[static_cast<int>(part)]), write);
}

fs::path SurveyStore::attempt_path(const Trial& trial) const {
    const AlignTask& task = trial.task;
    const std::string kind = std::to_string(task.efforts) + (task.fit ? " fit " : " ") +
                             (std::isfinite(task.least_to_fit) ? io::format_number(task.least_to_fit) + ' ' : "") +
                             (task.given ? io::format_pose(pose_rows(*task.given)) : "");
    return folder_ / "pairs" /
           (stamps_[trial.scans.first] + '-' + stamps_[trial.scans.second] + '-' + digest(kind) + attempt_ending());
}

std::optional<Attempt> SurveyStore::attempt(const Trial& trial) const {
    std::optional<PairRecord> record = read_record(attempt_path(trial));
    if (!record) return std::nullopt;
    return Attempt{trial, std::move(record->alignment)};
}

Attempt SurveyStore::keep_attempt(const Trial& trial, PairRecord record) const {
    record.source_stamp = stamps_[trial.scans.first];
    record.target_stamp = stamps_[trial.scans.second];
    keep_quantiles(record.alignment.fit.residuals);
    record.alignment.source_matches = {};
    record.alignment.target_matches = {};
    // The disk may be busy with the prepared scans. A record that a power cut spoils is not JSON, and is made again.
    write_record(attempt_path(trial), record, io::Outlasts::kKill);
    return {trial, std::move(record.alignment)};
}

std::optional<IndexPair> SurveyStore::scans_of(const fs::path& attempt) const {
    std::istringstream name(attempt.filename().string());
    std::string source, target;
    std::getline(std::getline(name, source, '-'), target, '-');
    if (by_stamp_.count(source) == 0 || by_stamp_.count(target) == 0 || source == target) return std::nullopt;
    return ordered(by_stamp_.at(source), by_stamp_.at(target));
}

std::vector<IndexPair> SurveyStore::outdated_pairs() const {
    std::vector<IndexPair> pairs;
    for (const fs::path& path : list_folder(folder_ / "pairs")) {
        const std::optional<IndexPair> scans = scans_of(path);
        if (scans && !is_of_this_judge(path)) pairs.push_back(*scans);
    }
    return pairs;
}

void SurveyStore::tidy() const {
    for (const fs::path& path : list_folder(folder_ / "pairs")) {
        if (!scans_of(path) || !is_of_this_judge(path)) remove_file(path);
    }
    remove_file(folder_ / "finished");  // the list that the first judge kept
    for (int judge = 1; judge < kJudgeVersion; ++judge) remove_file(evidence_path(judge));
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
    for (const char* ending : kPartEndings) remove_file(scan_path(name, ending));
    remove_file(scan_path(name, kSketchEnding));
}

}  // namespace gravreg::site
