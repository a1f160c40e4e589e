#include "pipeline/explain.hpp"

#include <locale>
#include <sstream>

namespace gravreg {
namespace {

/// With fewer voxels than this, a scan has no shape left to match.
constexpr std::size_t kLeastVoxels = 1000;
constexpr double kUsualTiltDeg = 5;

std::string percent(double share) {
    return short_number(std::round(1000 * share) / 10) + " %";
}

std::string direction_text(const Eigen::Vector3d& direction) {
    std::string text;
    for (int axis = 0; axis < 3; ++axis)
        text += (axis > 0 ? "," : "") + short_number(std::round(100 * direction[axis]) / 100 + 0.0);
    return text;
}

/// The file axis that much of the scan's structure is normal to. A wall may be too, but seldom in both scans.
std::optional<int> other_floor_axis(const Scan& scan) {
    const Eigen::Matrix3f turn = scan.file_from_local().linear().cast<float>();
    const Surface& surface = scan.model().surface();
    Eigen::Array3d facing = Eigen::Array3d::Zero();
    for (const Sample& sample : surface.structure) {
        facing += ((turn * sample.normal).array().abs() > 0.99F).cast<double>();
    }
    const double enough = 0.1 * static_cast<double>(surface.structure.size());
    int axis = 0;
    scan.facts().bounds.sizes().minCoeff(&axis);
    if (facing[axis] > enough) return axis;
    // A scan that is not thinnest across its floors, such as a shaft: then the given vertical must have few of them.
    const auto level = [](const Sample& sample) { return std::abs(sample.normal.z()) > 0.99F; };
    const auto floors = static_cast<double>(std::count_if(surface.flat.begin(), surface.flat.end(), level));
    if (facing.maxCoeff(&axis) > std::max(enough, 20 * floors)) return axis;
    return std::nullopt;
}

std::string gravity_advice(const Scan& source, const Scan& target) {
    const std::optional<int> axis = other_floor_axis(source);
    if (!axis || axis != other_floor_axis(target)) return "";
    return std::string(" Both scans look level across the ") + "xyz"[*axis] +
           " axis: if that is up, use --gravity=" + direction_text(-Eigen::Vector3d::Unit(*axis)) + ".";
}

std::string voxel_advice(const Scan& source, const Scan& target, const Settings& settings) {
    const double natural = std::min(source.model().natural_voxel(), target.model().natural_voxel());
    const std::size_t voxels =
        std::min(source.model().pyramid().surface().points.size(), target.model().pyramid().surface().points.size());
    if (settings.voxel < (voxels < kLeastVoxels ? 2 : 8) * natural) return "";
    return "A voxel size of " + short_number(settings.voxel) + " is too coarse for these scans: try --voxel " +
           short_number(natural) + ", or leave the flag out.";
}

void add_notes(const Scan& source, const Scan& target, const Settings& settings, Alignment& alignment) {
    const double surface = std::max(source.model().pyramid().surface().voxel, target.model().pyramid().surface().voxel);
    const bool replaced = source.voxel() != settings.voxel || target.voxel() != settings.voxel;
    if (settings.voxel > 0 && (replaced || surface > 12 * settings.voxel)) {
        alignment.notes.push_back("A voxel size of " + short_number(settings.voxel) +
                                  " is too fine for these scans, so " + short_number(surface) +
                                  " was used. Is it in the files' unit? Try --voxel " + short_number(surface) +
                                  ", or leave the flag out.");
    }
    if (alignment.verdict == Verdict::kAligned && alignment.tilt_deg > kUsualTiltDeg) {
        alignment.notes.push_back("The scans are tilted by " + short_number(alignment.tilt_deg) +
                                  " degrees against each other, which suggests a wrong gravity axis: check --gravity.");
    }
}

std::string rival_text(const Alignment& alignment, Doubt doubt) {
    const Candidate& best = alignment.candidates[0];
    const Candidate& rival = alignment.candidates[1];
    const Eigen::Vector3d& centre = alignment.fit.centre;
    const double apart = (rival.pose * (best.pose.inverse() * centre) - centre).norm();
    const std::string subject = "Another pose, " + short_number(apart) + " away and turned by " +
                                short_number(std::round(rotation_error_deg(rival.pose, best.pose))) + " degrees, ";
    if (doubt == Doubt::kSpotlessRival) return subject + "overlaps less, but nothing in the scans speaks against it.";
    return subject + "fits " + (rival.score > 2 * best.score ? "better" : "too well to rule out") + ": it scores " +
           short_number(rival.score) + " against " + short_number(best.score) + ", and a lead of " +
           short_number(needed_margin(best.support, best.conflict)) + " times is needed.";
}

std::string aligned_text(const Alignment& alignment) {
    const Candidate& best = alignment.candidates[0];
    std::string text = percent(best.support) + " of the structure lands on structure, " + percent(best.conflict) +
                       " conflicts, and every axis is held.";
    if (alignment.candidates.size() == 1) return text;
    const double rival = alignment.candidates[1].score;
    text += " The best rival scores " + percent(rival / best.score) + " as much";
    const bool by_score = best.score >= needed_margin(best.support, best.conflict) * rival;
    return text + (by_score ? "." : ", but several separate objects fit this pose alone.");
}

}  // namespace

std::string short_number(double value) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text.precision(std::abs(value) < 999.5 ? 3 : 12);
    text << (std::abs(value) < 999.5 ? value : std::round(value));
    return text.str();
}

void explain(Doubt doubt, const Scan& source, const Scan& target, const Settings& settings, Alignment& alignment) {
    const std::string more_overlap = "Check that the scans show the same place, or add a station between them.";
    std::string& reason = alignment.reason;
    std::string& advice = alignment.advice;
    alignment.verdict = Verdict::kFailed;
    switch (doubt) {
        case Doubt::kNone:
            alignment.verdict = Verdict::kAligned;
            reason = aligned_text(alignment);
            break;
        case Doubt::kNoPose:
            reason = "The scans have no shapes in common from which to propose a pose.";
            advice = more_overlap;
            break;
        case Doubt::kNoStructure:
            reason = "A scan has too few walls, poles or slopes to fix the yaw and the position.";
            advice = "Include upright objects that both stations can see.";
            break;
        case Doubt::kLittleSupport:
            reason = "Under the best pose only " + percent(alignment.candidates[0].support) +
                     " of the structure lands on structure.";
            advice = more_overlap;
            break;
        case Doubt::kConflict:
            reason = "Under the best pose " + percent(alignment.candidates[0].conflict) +
                     " of the structure that can be checked lies where the other scan shows empty space.";
            advice = more_overlap + " If much has moved between the scans, cut it out first.";
            break;
        case Doubt::kTilt:
            reason = "The best pose tilts the scan by " + short_number(alignment.tilt_deg) +
                     " degrees, which suggests a wrong gravity axis.";
            advice = "Give the down direction with --gravity.";
            break;
        case Doubt::kLooseAxis:
            alignment.verdict = Verdict::kAmbiguous;
            reason = alignment.fit.weakest_axis.isZero()
                         ? "The overlap has too little smooth surface to hold the pose."
                         : std::string("The overlap does not hold a ") +
                               (alignment.fit.weakest_is_turn ? "turn about (" : "shift along (") +
                               direction_text(alignment.fit.weakest_axis) + ").";
            advice = "Include corners or objects that both stations can see, or place targets.";
            break;
        case Doubt::kLookAlike:
            alignment.verdict = Verdict::kAmbiguous;
            reason =
                "The site repeats itself, and more objects conflict under the best pose than fit it alone: it may join "
                "two parts that only look alike.";
            advice =
                "Look at it with --report, and keep it with --force if it is right. Or add a station between the "
                "scans.";
            break;
        case Doubt::kRival:
        case Doubt::kSpotlessRival:
            alignment.verdict = Verdict::kAmbiguous;
            reason = rival_text(alignment, doubt);
            advice =
                "Compare the rivals with --report. Add a station between the scans, or keep the pose that you know "
                "to be right with --initial and --force.";
            break;
    }
    if (source.facts().points == 0 || target.facts().points == 0) {
        reason = std::string("The ") + (source.facts().points == 0 ? "source" : "target") + " has no usable points.";
        advice = "Look at it with 'gravreg info'.";
        return;
    }
    if (doubt != Doubt::kNone) {
        const std::string coarse = voxel_advice(source, target, settings);
        if (!coarse.empty()) reason += " " + coarse;
        advice = (coarse.empty() ? advice : coarse) + gravity_advice(source, target);
    }
    add_notes(source, target, settings, alignment);
}

}  // namespace gravreg
