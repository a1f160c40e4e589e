// Whether a pose can be trusted.
#pragma once

namespace gravreg {

enum class Verdict {
    kAligned,    ///< the pose fits, beats every rival clearly, and is held on every axis
    kAmbiguous,  ///< it fits, but so does another, or it is free to slide or turn
    kFailed      ///< no pose fits
};

/// "aligned", "ambiguous" or "failed".
const char* verdict_name(Verdict verdict);

}  // namespace gravreg
