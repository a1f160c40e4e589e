// Refines guesses, weighs them on the scans, and ranks the distinct poses that come out.
#pragma once

#include "pipeline/evidence.hpp"

namespace gravreg {

struct Contender {
    Pose pose;
    Evidence evidence;
    Pose guess;       ///< what it was refined from
    std::size_t lot;  ///< the call of Contest::enter that brought it, from 0
};

class Contest {
public:
    explicit Contest(const Pair& pair) : pair_(pair) {}

    /// Every guess gets a cheap trial, and the most promising a full one.
    void enter(const std::vector<Guess>& guesses);
    /// Best first.
    const std::vector<Contender>& ranking() const { return ranking_; }
    /// A full trial, without entering.
    Contender try_fully(const Guess& guess) const;
    Evidence weigh_fully(const Pose& pose) const;
    bool distinct(const Pose& a, const Pose& b) const;

private:
    /// Sorts, and drops each pose that is not distinct from a better one.
    void rank(std::vector<Contender>& contenders, std::size_t most) const;

    const Pair& pair_;
    std::size_t lots_ = 0;
    std::vector<Contender> ranking_;
};

/// How far the moving scan's samples lie apart under two poses: the median, which far outskirts do not sway.
float separation(const Pair& pair, const Pose& a, const Pose& b);

}  // namespace gravreg
