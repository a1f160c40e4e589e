#include "site/batch/pair_job.hpp"

#include "io/file/output_file.hpp"
#include "pipeline/diagnose/diagnose.hpp"
#include "site/state.hpp"

namespace gravreg::site {
namespace {

bool is_there(const fs::path& path) {
    std::error_code ignored;
    return fs::exists(path, ignored);
}

}  // namespace

fs::path figures_path(const fs::path& state, const Scene& scene, const PlannedPair& pair) {
    return state / "batch" / scene.name / (pair.stem + ".figures");
}

PairJob::PairJob(const SceneContext& context, const PlannedPair& pair)
    : context_(context),
      scans_(pair.scans),
      figures_(figures_path(context.state, context.scene, pair)),
      record_(fs::path(figures_).replace_extension(".json")),
      pose_(context.options.output / context.scene.name / (pair.stem + ".tfm")),
      cloud_(fs::path(pose_).replace_extension(context.options.cloud_extension)) {}

std::optional<PairRecord> PairJob::stored() const {
    std::optional<PairRecord> record = stored_by_any_judge();
    return record && record->judge == kJudgeVersion ? record : std::nullopt;
}

bool PairJob::is_outdated() const {
    const std::optional<PairRecord> record = stored_by_any_judge();
    return record && record->judge != kJudgeVersion;
}

std::optional<PairRecord> PairJob::stored_by_any_judge() const {
    std::optional<PairRecord> record = read_record(record_);
    if (!record || record->source_stamp != context_.scan_stamps[scans_.first] ||
        record->target_stamp != context_.scan_stamps[scans_.second] ||
        record->settings_stamp != context_.settings_stamp || !is_there(figures_)) {
        return std::nullopt;
    }
    return record;
}

std::optional<Pose> PairJob::pose_to_write(const PairRecord& record) const {
    if (record.alignment.verdict != Verdict::kAligned && !context_.options.force) return std::nullopt;
    return record.alignment.pose;
}

bool PairJob::delivered(const PairRecord& record) const {
    const std::optional<Pose> pose = pose_to_write(record);
    if (!pose) return !is_there(pose_) && !is_there(cloud_);
    return read_bytes(pose_) == io::format_pose(pose_rows(*pose)) &&
           (!context_.options.clouds || record.cloud_stamp == cloud_stamp(cloud_, context_.options.write));
}

fs::path PairJob::mark_of(const std::string& cloud_extension) const {
    return fs::path(record_).replace_extension(cloud_extension + "-written");
}

void PairJob::remove_outputs() const {
    remove_file(pose_);
    remove_file(cloud_);
    // Earlier runs may have chosen other formats. Without its mark, such a file is the user's own conversion.
    for (const std::string extension : io::kCloudExtensions) {
        if (extension != ".pcd" && !is_there(mark_of(extension))) continue;
        remove_file(fs::path(pose_).replace_extension(extension));
        remove_file(mark_of(extension));
    }
}

PairRecord PairJob::align(ScanCache& cache) const {
    remove_file(record_);
    remove_outputs();
    const ScanFile& source = context_.scene.scans[scans_.first];
    const ScanFile& target = context_.scene.scans[scans_.second];
    const BatchOptions& options = context_.options;
    if (options.clouds) {
        io::check_moved_scan(placed_scan(source, io::kIdentityPose), placed_scan(target, io::kIdentityPose), cloud_,
                             context_.settings.read, options.write);
    }
    PairRecord record = cache.align(scans_);
    Timings unused;
    Alignment& alignment = record.alignment;
    if (const auto fault = check_setup(cache.get(scans_.first, unused), cache.get(scans_.second, unused),
                                       context_.settings, unused, alignment, source.name, target.name)) {
        alignment.advice.clear();
        if (options.advise) alignment.reason += ' ' + options.advise(*fault);  // the table and the log show no advice
    }
    record.warnings = warnings_of(cache.get(scans_.first, unused), cache.get(scans_.second, unused), alignment);
    record.source_stamp = context_.scan_stamps[scans_.first];
    record.target_stamp = context_.scan_stamps[scans_.second];
    record.settings_stamp = context_.settings_stamp;
    make_folder(record_.parent_path());
    io::write_file(figures_, context_.options.draw_pair(cache.get(scans_.first, unused),
                                                        cache.get(scans_.second, unused), record.alignment));
    record.alignment.fit.residuals.clear();  // the figures hold their histogram
    write_record(record_, record);
    return record;
}

void PairJob::deliver(PairRecord& record) const {
    const std::optional<Pose> pose = pose_to_write(record);
    if (!pose) return remove_outputs();
    make_folder(pose_.parent_path());
    if (context_.options.clouds && record.cloud_stamp != cloud_stamp(cloud_, context_.options.write)) {
        if (cloud_.extension() != ".pcd") update_file(mark_of(cloud_.extension()), "");
        const std::vector<ScanFile>& scans = context_.scene.scans;
        const io::WriteResult written =
            io::write_moved_scan(placed_scan(scans[scans_.first], pose_rows(*pose)), scans[scans_.second].path, cloud_,
                                 context_.settings.read, context_.options.write, context_.settings.threads);
        for (const std::string& note : written.notes) context_.options.say(note);
        record.cloud_stamp = cloud_stamp(cloud_, context_.options.write);
        write_record(record_, record);
    }
    update_file(pose_, io::format_pose(pose_rows(*pose)));
}

}  // namespace gravreg::site
