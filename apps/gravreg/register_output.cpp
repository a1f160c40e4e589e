#include "register_output.hpp"

#include <iomanip>
#include <nlohmann/json.hpp>

#include "pipeline/explain.hpp"

namespace gravreg::cli {
namespace {

using Json = nlohmann::ordered_json;

Json vector_json(const Eigen::Vector3d& vector) {
    return {vector.x(), vector.y(), vector.z()};
}

Json pose_json(const Pose& pose) {
    Json rows = Json::array();
    for (int row = 0; row < 4; ++row) rows.push_back({pose(row, 0), pose(row, 1), pose(row, 2), pose(row, 3)});
    return rows;
}

Json scan_json(const std::string& name, const Scan& scan) {
    const std::optional<Eigen::Vector3f> scanner = scan.scanner();
    return {{"file", name},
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

std::ostream& label(std::ostream& out, const char* name) {
    return out << "  " << std::left << std::setw(10) << name;
}

void print_scan(std::ostream& out, const char* role, const std::string& name, const ScanFacts& facts) {
    label(out, role) << name << ", " << facts.points << " points";
    if (facts.no_returns > 0) out << ", " << facts.no_returns << " no-returns left out";
    if (facts.ignored > 0) out << ", " << facts.ignored << " invalid or stray left out";
    out << '\n';
}

void print_pose(std::ostream& out, const RegisterRun& run, const Pose& pose) {
    const Alignment& alignment = run.alignment;
    const Eigen::Matrix3d upright = run.scans.target->file_from_local().linear().transpose() * pose.linear() *
                                    run.scans.source->file_from_local().linear();
    label(out, "Yaw") << std::fixed << std::setprecision(3) << std::atan2(upright(1, 0), upright(0, 0)) / kDegree
                      << " deg, tilt " << alignment.tilt_deg << " deg\n";
    label(out, "Overlap") << std::setprecision(0) << 100 * alignment.overlap << " %";
    if (!alignment.fit.residuals.empty()) out << ", RMS " << short_number(alignment.fit.rms);
    out << ", voxel " << short_number(alignment.voxel) << " (in the files' unit)\n";
    if (const Fit& fit = alignment.fit; !fit.weakest_axis.isZero()) {
        label(out, "Weakest") << (fit.weakest_is_turn ? "turn about (" : "shift along (") << std::setprecision(2)
                              << fit.weakest_axis.x() << ", " << fit.weakest_axis.y() << ", " << fit.weakest_axis.z()
                              << "), held by " << std::setprecision(1) << 100 * fit.weakest_strength
                              << " % of the overlap\n";
    }
    if (run.truth) {
        label(out, "Error") << short_number(rotation_error_deg(pose, *run.truth)) << " deg and "
                            << short_number(translation_error(pose, *run.truth)) << " against the truth\n";
    }
    // Twelve decimals in the rotation keep a hundredth of a millimetre at map coordinates.
    for (int row = 0; row < 4; ++row) {
        label(out, row > 0 ? "" : alignment.verdict == Verdict::kAligned ? "Pose" : "Untrusted") << std::right;
        for (int column = 0; column < 3; ++column)
            out << std::setprecision(12) << std::setw(15) << pose(row, column) << ' ';
        out << std::setprecision(6) << std::setw(16) << pose(row, 3) << '\n';
    }
}

}  // namespace

void print_summary(std::ostream& out, const RegisterRun& run) {
    out << verdict_name(run.alignment.verdict) << ": " << run.alignment.reason << '\n';
    if (!run.alignment.advice.empty()) label(out, "Try") << run.alignment.advice << '\n';
    print_scan(out, "Source", run.source_name, run.scans.source->facts());
    print_scan(out, "Target", run.target_name, run.scans.target->facts());
    if (run.alignment.pose) print_pose(out, run, *run.alignment.pose);
    for (const std::string& file : run.written) label(out, "Wrote") << file << '\n';
    label(out, "Time") << std::fixed << std::setprecision(2) << run.timings.seconds.at("total") << " s\n";
}

void print_json(std::ostream& out, const RegisterRun& run) {
    const Alignment& alignment = run.alignment;
    Json candidates = Json::array();
    for (const Candidate& candidate : alignment.candidates) {
        candidates.push_back({{"transform", pose_json(candidate.pose)},
                              {"score", candidate.score},
                              {"support", candidate.support},
                              {"conflict", candidate.conflict},
                              {"plausible", candidate.plausible}});
    }
    Json json{{"verdict", verdict_name(alignment.verdict)},
              {"reason", alignment.reason},
              {"advice", alignment.advice},
              {"transform", alignment.pose ? pose_json(*alignment.pose) : Json()},
              {"candidates", candidates},
              {"voxel", alignment.voxel},
              {"feature_voxel", alignment.feature_voxel},
              {"matches", alignment.matches},
              {"inliers", alignment.inliers},
              {"upper_bound", alignment.upper_bound ? Json(*alignment.upper_bound) : Json()},
              {"overlap", alignment.overlap},
              {"rms", alignment.fit.residuals.empty() ? Json() : Json(alignment.fit.rms)},
              {"tilt_deg", alignment.tilt_deg},
              {"weakest", weakest_json(alignment.fit)},
              {"source", scan_json(run.source_name, *run.scans.source)},
              {"target", scan_json(run.target_name, *run.scans.target)},
              {"notes", run.notes},
              {"written", run.written},
              {"simd", gk_select_kernels(run.settings.portable) != gk_select_kernels(true)},
              {"threads", run.settings.threads},
              {"seconds", run.timings.seconds}};
    if (run.truth) {
        json["rotation_error_deg"] = alignment.pose ? Json(rotation_error_deg(*alignment.pose, *run.truth)) : Json();
        json["translation_error"] = alignment.pose ? Json(translation_error(*alignment.pose, *run.truth)) : Json();
    }
    out << json.dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}

}  // namespace gravreg::cli
