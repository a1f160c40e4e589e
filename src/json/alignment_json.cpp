#include "json/alignment_json.hpp"

#include "base/dispatch.h"
#include "json/values.hpp"

namespace gravreg::json {
namespace {

Json scan_json(const std::string& name, const Scan& scan) {
    const std::optional<Eigen::Vector3f> scanner = scan.scanner();
    return {{"file", name.empty() ? Json() : Json(name)},
            {"points", scan.facts().points},
            {"no_returns", scan.facts().no_returns},
            {"ignored", scan.facts().ignored},
            {"scanner", scanner ? vector_json(scan.file_from_local() * scanner->cast<double>()) : Json()}};
}

Json weakest_json(const Fit& fit) {
    if (fit.weakest_axis.isZero()) return nullptr;
    return {{"motion", fit.weakest_is_turn ? "turn" : "shift"},
            {"axis", vector_json(fit.weakest_axis)},
            {"strength", fit.weakest_strength}};
}

}  // namespace

std::vector<std::string> notes_of(const ScanPair& scans, const Alignment& alignment) {
    std::vector<std::string> notes = scans.source->facts().warnings;
    for (const std::vector<std::string>* more : {&scans.target->facts().warnings, &alignment.notes}) {
        notes.insert(notes.end(), more->begin(), more->end());
    }
    return notes;
}

std::string alignment_json(const RegisterRun& run) {
    const Alignment& alignment = run.alignment;
    Json candidates = Json::array();
    for (const Candidate& candidate : alignment.candidates) {
        candidates.push_back({{"transform", pose_json(run.as_stored(candidate.pose))},
                              {"score", candidate.score},
                              {"support", candidate.support},
                              {"conflict", candidate.conflict},
                              {"plausible", candidate.plausible},
                              {"found_by", candidate.found_by}});
    }
    const std::optional<io::Unit>& unit = run.scans.target->facts().units.horizontal;
    Json object{{"verdict", verdict_name(alignment.verdict)},
                {"cause", cause_name(alignment.cause)},
                {"margin", alignment.margin},
                {"reason", alignment.reason},
                {"advice", alignment.advice},
                {"setup", run.setup != nullptr ? Json(run.setup) : Json()},
                {"transform", alignment.pose ? pose_json(run.as_stored(*alignment.pose)) : Json()},
                {"found_by", alignment.pose ? Json(alignment.found_by()) : Json()},
                {"candidates", candidates},
                {"unit", unit ? Json(unit->name) : Json()},
                {"voxel", alignment.voxel},
                {"feature_voxel", alignment.feature_voxel},
                {"matches", alignment.matches},
                {"inliers", alignment.inliers},
                {"upper_bound", or_null(alignment.upper_bound)},
                {"overlap", alignment.overlap},
                {"rms", alignment.fit.residuals.empty() ? Json() : Json(alignment.fit.rms)},
                {"tilt_deg", alignment.tilt_deg},
                {"weakest", weakest_json(alignment.fit)},
                {"source", scan_json(run.source_name, *run.scans.source)},
                {"target", scan_json(run.target_name, *run.scans.target)},
                {"notes", run.notes},
                {"written", run.written},
                {"simd", !run.settings.portable && grb_has_simd()},
                {"threads", run.settings.threads},
                {"seconds", run.timings.seconds}};
    if (run.truth) {
        object["rotation_error_deg"] = alignment.pose ? Json(rotation_error_deg(*alignment.pose, *run.truth)) : Json();
        object["translation_error"] = alignment.pose ? Json(translation_error(*alignment.pose, *run.truth)) : Json();
    }
    return text_of(object);
}

}  // namespace gravreg::json
