#include "pipeline/explain.hpp"

#include <locale>
#include <sstream>

#include "pipeline/judge/constants.hpp"

namespace gravreg {
namespace {

constexpr double kUsualTiltDeg = 5;
constexpr const char* kMoreOverlap = "Check that the scans show the same place, or add a station between them.";

std::string percent(double share) {
    return short_number(std::round(1000 * share) / 10) + " %";
}

std::string direction_text(const Eigen::Vector3d& direction) {
    std::string text;
    for (int axis = 0; axis < 3; ++axis)
        text += (axis > 0 ? "," : "") + short_number(std::round(100 * direction[axis]) / 100 + 0.0);
    return text;
}

std::string odds_text(double odds) {
    return short_number(std::round(10 * odds) / 10 + 0.0);
}

std::string margin_text(const Alignment& alignment) {
    return "The margin is " + odds_text(alignment.margin) + ", and " + short_number(judge::kThreshold) + " is needed.";
}

std::string rival_text(const Alignment& alignment) {
    const Candidate& best = alignment.candidates[0];
    const Candidate& rival = alignment.candidates[1];
    const Eigen::Vector3d& centre = alignment.fit.centre;
    const double apart = (rival.pose * (best.pose.inverse() * centre) - centre).norm();
    return "Another pose, " + short_number(apart) + " away and turned by " +
           short_number(std::round(rotation_error_deg(rival.pose, best.pose))) + " degrees, fits " +
           (alignment.margin < -judge::kThreshold ? "better. " : "too well to rule out. ") + margin_text(alignment);
}

std::string loose_text(const Fit& fit) {
    if (fit.weakest_axis.isZero()) return "The overlap has too little smooth surface to hold the pose.";
    return std::string("The overlap does not hold a ") + (fit.weakest_is_turn ? "turn about (" : "shift along (") +
           direction_text(fit.weakest_axis) + ").";
}

/// The reason, and the advice.
std::pair<std::string, std::string> words_for(const Alignment& alignment, const SettingNames& names) {
    const Candidate best = alignment.candidates.empty() ? Candidate() : alignment.candidates[0];
    switch (alignment.cause) {
        case Cause::kNone:
            return {percent(best.support) + " of the samples land, " + percent(best.conflict) +
                        " of the evidence conflicts, and the pose beats every rival by a margin of " +
                        odds_text(alignment.margin) + ".",
                    ""};
        case Cause::kNoPoints:
            return {std::string("The ") + (alignment.hints.source_is_empty ? "source" : "target") +
                        " has no usable points.",
                    "Check what the file holds."};
        case Cause::kNoPose:
            return {"The scans have no shapes in common from which to propose a pose.", kMoreOverlap};
        case Cause::kLittleShared:
            return {"Under the best pose, too few walls, slopes and objects land on each other to rule out chance. " +
                        margin_text(alignment),
                    kMoreOverlap};
        case Cause::kConflict:
            return {"Under the best pose " + percent(best.conflict) +
                        " of the evidence lies where the other scan shows empty space. " + margin_text(alignment),
                    std::string(kMoreOverlap) + " If much has moved between the scans, cut it out first."};
        case Cause::kRival:
            return {rival_text(alignment), "Compare the rivals with " + names.report +
                                               ". Add a station between the scans, or give the pose that you know to "
                                               "be right " +
                                               names.keep_pose + "."};
        case Cause::kLooseAxis:
            return {loose_text(alignment.fit),
                    "Include corners or objects that both stations can see, or place targets."};
        case Cause::kTilt:
            return {"The best pose tilts the scan by " + short_number(alignment.tilt_deg) +
                        " degrees, which suggests a wrong gravity axis.",
                    "Give the down direction with " + names.gravity + "."};
        case Cause::kUnrefinedTilt:
            return {"The scans are tilted against each other, so no 4-DOF pose aligns them.", names.refine};
        case Cause::kUnrefinedFar:
            return {"The solver's pose is too rough to align the scans, though it refines to one that does.",
                    names.refine};
    }
    return {};
}

}  // namespace

std::string short_number(double value) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(std::abs(value) < 999.5 ? 3 : 12);
    text << (std::abs(value) < 999.5 ? value : std::round(value));
    return text.str();
}

void explain(Alignment& alignment, const Settings& settings, const SettingNames& names) {
    std::tie(alignment.reason, alignment.advice) = words_for(alignment, names);
    alignment.notes.clear();
    const Hints& hints = alignment.hints;
    const std::string given = "A voxel size of " + short_number(settings.voxel);
    const std::string better = hints.voxel ? names.voxel + " " + short_number(*hints.voxel) + ", or none." : "";
    if (hints.voxel && hints.voxel_too_fine) {
        alignment.notes.push_back(given + " is too fine for these scans, so " + short_number(*hints.voxel) +
                                  " was used. Is it in the files' unit? Try " + better);
    } else if (hints.voxel) {
        alignment.advice = given + " is too coarse for these scans: try " + better;
        alignment.reason += " " + alignment.advice;
    }
    if (hints.up_axis) {
        alignment.advice += std::string(" Both scans look level across the ") + "xyz"[*hints.up_axis] +
                            " axis: if that is up, use " + names.gravity + " " +
                            direction_text(-Eigen::Vector3d::Unit(*hints.up_axis)) + ".";
    }
    if (alignment.verdict == Verdict::kAligned && alignment.tilt_deg > kUsualTiltDeg) {
        alignment.notes.push_back("The scans are tilted by " + short_number(alignment.tilt_deg) +
                                  " degrees against each other. If the scanner was level, check " + names.gravity +
                                  ".");
    }
}

}  // namespace gravreg
