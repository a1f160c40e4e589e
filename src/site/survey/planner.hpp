// Chooses the pairs to try, so that their number grows with the scans and not with their square.
#pragma once

#include "site/survey/consensus.hpp"

namespace gravreg::site {

struct Round {
    std::string purpose;
    std::vector<Trial> trials;  ///< none when the survey is complete
};

/// Its choice depends on the attempts alone, so a survey that is started again takes the same path.
class Planner {
public:
    /// Compares every signature with every other. `stations` must outlive it.
    Planner(const std::vector<Station>& stations, int threads);

    /// The first of these that has something new to try: settling a disagreement; joining groups, by the likeness of
    /// their scans; closing loops that the poses propose; testing the rival poses of an ambiguous pair.
    Round next_round(const std::vector<Attempt>& attempts) const;

private:
    const std::vector<Station>& stations_;
    std::vector<std::vector<float>> likeness_;  ///< by source, then by target, which is lower
};

}  // namespace gravreg::site
