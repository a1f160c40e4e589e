#include "pipeline/judge/verdict.hpp"

#include "pipeline/judge/constants.hpp"
#include "pipeline/scan/vertical.hpp"

namespace gravreg {

const char* verdict_name(Verdict verdict) {
    if (verdict == Verdict::kAligned) return "aligned";
    return verdict == Verdict::kAmbiguous ? "ambiguous" : "failed";
}

const char* cause_name(Cause cause) {
    constexpr const char* kNames[] = {"none",  "no-points",  "no-pose", "little-shared",  "conflict",
                                      "rival", "loose-axis", "tilt",    "unrefined-tilt", "unrefined-far"};
    return kNames[static_cast<std::size_t>(cause)];
}

Judgement judge_ranking(const std::vector<WeighedPose>& ranking) {
    if (ranking.empty()) return {};
    const Evidence& best = ranking[0].evidence;
    double margin = best.against_chance();
    if (ranking.size() > 1) margin = std::min(margin, best.score() - ranking[1].score);
    if (best.against_chance() < judge::kThreshold) {
        const Evidence unopposed{best.hits, 0, best.support, best.mutual};
        return {unopposed.against_chance() < judge::kThreshold ? Cause::kLittleShared : Cause::kConflict, margin};
    }
    if (tilt_deg(ranking[0].pose) > 2 * kMostLeanDeg) return {Cause::kTilt, margin};
    if (margin >= judge::kThreshold) return {Cause::kNone, margin};
    return {ranking[1].origin.source == Source::kSlide ? Cause::kLooseAxis : Cause::kRival, margin};
}

bool is_settled(const std::vector<WeighedPose>& ranking) {
    // These decide how long the search runs, and never a verdict.
    constexpr double kSettledMargin = 1.3, kSettledConflict = 0.08;
    const Judgement judgement = judge_ranking(ranking);
    return judgement.cause == Cause::kNone && judgement.margin >= kSettledMargin * judge::kThreshold &&
           ranking[0].evidence.conflict() < kSettledConflict;
}

}  // namespace gravreg
