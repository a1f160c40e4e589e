// Why a pose is not trusted.
#pragma once

#include <gravreg/verdict.hpp>

namespace gravreg {

/// Stored results name the judge that made them, so that those of an older one are judged again.
constexpr int kJudgeVersion = 8;

enum class Cause {
    kNone,
    kNoPoints,
    kNoPose,
    kLittleShared,  ///< "these scans share nothing" is about as likely
    kConflict,      ///< the same, and what the scans saw through is the reason
    kRival,
    kLooseAxis,
    kTilt,           ///< further from level than scans that lean can be
    kUnrefinedTilt,  ///< the scans align, but not in 4 degrees of freedom
    kUnrefinedFar,   ///< the solver's own pose is too rough
};

inline Verdict verdict_of(Cause cause) {
    if (cause == Cause::kNone) return Verdict::kAligned;
    return cause == Cause::kRival || cause == Cause::kLooseAxis ? Verdict::kAmbiguous : Verdict::kFailed;
}

/// "none", "no-points", "no-pose", "little-shared", "conflict", "rival", "loose-axis", "tilt", "unrefined-tilt" or
/// "unrefined-far".
const char* cause_name(Cause cause);

}  // namespace gravreg
