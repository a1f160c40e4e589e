#include "report/pair_report.hpp"

#include "io/text/pose_file.hpp"
#include "report/page.hpp"
#include "report/pair_figures.hpp"

namespace gravreg::report {
namespace {

std::string pair_tiles(const PairRow& row) {
    const Alignment& alignment = row.alignment;
    std::string html = "<div class='tiles'>" + tile(percent(alignment.overlap), "overlap") +
                       tile(rounded(alignment.fit.rms), "RMS") +
                       tile(percent(alignment.fit.weakest_strength), "weakest axis") +
                       tile(fixed(alignment.tilt_deg, 2) + "°", "tilt") +
                       tile(std::to_string(alignment.inliers) + " of " + std::to_string(alignment.matches), "matches") +
                       tile(rounded(alignment.voxel), "voxel");
    if (row.truth_error) {
        const Tone tone = row.truth_error->small ? Tone::kPlain : Tone::kBad;
        html += tile(rounded(row.truth_error->rotation_deg) + "°", "rotation error", tone) +
                tile(rounded(row.truth_error->translation), "translation error", tone);
    }
    return html + "</div>\n";
}

}  // namespace

Tone tone_of(const PairRow& row) {
    if (row.aligned()) return row.wrong() ? Tone::kBad : Tone::kGood;
    return row.error.empty() && row.alignment.verdict == Verdict::kAmbiguous ? Tone::kDoubtful : Tone::kBad;
}

std::string verdict_label(const PairRow& row) {
    return row.wrong() ? "aligned, but far from the truth" : row.verdict();
}

std::string pair_section(const PairRow& row, const std::string& id, const std::string& figures_html) {
    std::string html = "<section class='pair' id='" + escape(id) + "'><h3>";
    if (!row.scene.empty()) html += escape(row.scene) + ": ";
    html += "<span class='source'>" + escape(row.source) + "</span> into <span class='target'>" + escape(row.target) +
            "</span> " + badge(verdict_label(row), tone_of(row)) + "</h3>\n<p>" + escape(row.reason()) + "</p>\n";
    if (!row.alignment.advice.empty()) html += "<p><b>What to try:</b> " + escape(row.alignment.advice) + "</p>\n";
    html += remarks(row.warnings);
    if (row.alignment.pose) html += pair_tiles(row);
    html += figures_html;
    if (row.aligned() && row.alignment.pose) {
        html += "<details><summary>Pose, from the source into the target</summary><pre>" +
                io::format_pose(pose_rows(*row.alignment.pose)) + "</pre></details>";
    }
    return html + "</section>\n";
}

std::string pair_legend() {
    return "<p class='note'>The <b class='source'>source</b> is orange, the <b class='target'>target</b> is blue, and "
           "what both hold is dark. In a plan, walls are strong and the ground is pale; the dashed line is the "
           "section. Lengths are in the scans' own units. The weakest axis is the share of the overlap that resists "
           "the least firmly held shift or turn: 0 % is free, and 33 % is the most.</p>\n";
}

void write_pair_report(const std::filesystem::path& path, const std::string& source_name,
                       const std::string& target_name, const Scan& source, const Scan& target,
                       const Alignment& alignment, const std::optional<Pose>& truth) {
    PairRow row;
    row.source = source_name;
    row.target = target_name;
    row.alignment = alignment;
    row.warnings = site::warnings_of(source, target, alignment);
    if (truth && alignment.pose) {
        // The shift is judged among the points: at a map's far origin, the least turn is a shift of metres.
        const Eigen::Vector3d middle = source.file_from_local().translation();
        const double turn = rotation_error_deg(*alignment.pose, *truth);
        const double shift = (*alignment.pose * middle - *truth * middle).norm();
        row.truth_error = {turn, translation_error(*alignment.pose, *truth),
                           site::SuccessLimits().admit(turn, shift, alignment.voxel)};
    }
    const auto file_name = [](const std::filesystem::path& name) { return name.filename().string(); };
    Page page(path, "Registration report", file_name(source_name) + " into " + file_name(target_name));
    page.add(pair_section(row, "pair", pair_figures(source, target, alignment)) + pair_legend());
    page.finish();
}

}  // namespace gravreg::report
