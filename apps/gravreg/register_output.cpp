#include "register_output.hpp"

#include <iomanip>

#include "pipeline/explain.hpp"

namespace gravreg::cli {
namespace {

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
    const std::optional<io::Unit>& unit = run.scans.target->facts().units.horizontal;
    out << ", voxel " << short_number(alignment.voxel) << " (in " << (unit ? unit->words : "the files' unit") << ")\n";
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
    const Pose stored = run.as_stored(pose);
    for (int row = 0; row < 4; ++row) {
        label(out, row > 0 ? "" : alignment.verdict == Verdict::kAligned ? "Pose" : "Untrusted") << std::right;
        for (int column = 0; column < 3; ++column)
            out << std::setprecision(12) << std::setw(15) << stored(row, column) << ' ';
        out << std::setprecision(6) << std::setw(16) << stored(row, 3) << '\n';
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

}  // namespace gravreg::cli
