// The verdict on the leader of a ranking: one threshold on its odds against its best rival.
#pragma once

#include "pipeline/judge/candidates.hpp"
#include "pipeline/judge/cause.hpp"

namespace gravreg {

struct Judgement {
    Cause cause = Cause::kNoPose;
    /// The log odds of the leader against the likeliest of its rivals and "these scans share nothing".
    double margin = 0;
};

Judgement judge_ranking(const std::vector<WeighedPose>& ranking);

/// Whether the leader is so far ahead, and so little speaks against it, that no search is likely to unseat it.
bool is_settled(const std::vector<WeighedPose>& ranking);

}  // namespace gravreg
