// gravreg_register.
#include "api/arguments.hpp"
#include "api/call.hpp"
#include "json/alignment_json.hpp"
#include "pipeline/diagnose/diagnose.hpp"
#include "site/progress.hpp"

namespace gravreg::api {
namespace {

class Result : public gravreg_alignment {
public:
    Result(const Alignment& alignment, std::string text)
        : gravreg_alignment{}, reason_(alignment.reason), advice_(alignment.advice), json_(std::move(text)) {
        verdict = alignment.verdict == Verdict::kAligned     ? GRAVREG_ALIGNED
                  : alignment.verdict == Verdict::kAmbiguous ? GRAVREG_AMBIGUOUS
                                                             : GRAVREG_FAILED;
        if (alignment.pose) {
            pose_ = pose_rows(*alignment.pose);
            T_target_source = pose_.data();
        }
        voxel = alignment.voxel;
        overlap = alignment.overlap;
        rms = alignment.fit.rms;
        tilt_deg = alignment.tilt_deg;
        reason = reason_.c_str();
        advice = advice_.c_str();
        json = json_.c_str();
    }
    Result(const Result&) = delete;
    Result& operator=(const Result&) = delete;

private:
    std::array<double, 16> pose_{};
    std::string reason_;
    std::string advice_;
    std::string json_;
};

std::optional<Pose> pose_of(const double* rows, const std::string& role) {
    if (rows == nullptr) return std::nullopt;
    const Eigen::Matrix<double, 4, 4, Eigen::RowMajor> matrix(rows);
    Pose pose(matrix);
    const bool rigid = matrix.allFinite() && matrix.row(3).isApprox(Eigen::RowVector4d::UnitW(), 1e-9) &&
                       pose.linear().isUnitary(1e-3) && pose.linear().determinant() > 0;
    if (!rigid) throw std::invalid_argument(role + " is not a rigid pose with its translation in the last column");
    return pose;
}

gravreg_alignment* align(const gravreg_scan& source, const gravreg_scan& target, const gravreg_settings& given) {
    const site::Stopwatch clock;
    Settings settings = settings_of(given);
    const Direction target_gravity =
        target.gravity != nullptr ? direction_of(target.gravity, "the target's gravity") : settings.gravity;
    if (source.gravity != nullptr) settings.gravity = direction_of(source.gravity, "the source's gravity");
    const std::optional<Pose> initial = pose_of(given.initial, "initial");
    const std::optional<Pose> truth = pose_of(given.truth, "truth");
    const site::ScanFile source_scan = scan_of(source, "the source", settings.read);
    const site::ScanFile target_scan = scan_of(target, "the target", settings.read);

    Progress progress(given);
    Timings timings;
    timings.on_stage = [&](const std::string& stage) { progress.say(stage); };
    const std::unique_ptr<io::ScanReader> source_reader = site::open_scan(source_scan, settings.read);
    const std::unique_ptr<io::ScanReader> target_reader = site::open_scan(target_scan, settings.read);
    const ScanPair scans = load_pair(*source_reader, *target_reader, settings, target_gravity, timings);
    Alignment alignment = align_scans(*scans.source, *scans.target, settings, timings, initial);
    const std::optional<SetupFault> fault = check_setup(*scans.source, *scans.target, settings, timings, alignment);
    if (fault) alignment.advice = "Bring both scans into one unit and one handedness, and give each its gravity.";
    timings.seconds["total"] = clock.seconds();

    const json::RegisterRun run{source_scan.name,
                                target_scan.name,
                                scans,
                                alignment,
                                settings,
                                truth,
                                timings,
                                json::notes_of(scans, alignment),
                                {},
                                fault ? name_of(*fault) : nullptr};
    return new Result(alignment, json::alignment_json(run));
}

}  // namespace
}  // namespace gravreg::api

gravreg_status gravreg_register(const gravreg_scan* source, const gravreg_scan* target,
                                const gravreg_settings* settings, gravreg_alignment** alignment) {
    using namespace gravreg::api;
    return deliver(alignment, [&] {
        return align(known_scan(source, "the source"), known_scan(target, "the target"), known_settings(settings));
    });
}

void gravreg_alignment_free(gravreg_alignment* alignment) {
    delete static_cast<gravreg::api::Result*>(alignment);
}
