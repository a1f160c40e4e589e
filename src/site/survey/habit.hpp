// How far back in the order a surveyor's next station is likely to find its partner.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "site/survey/site_constants.hpp"

namespace gravreg::site {

/// A walk repeats itself: corridor, left room, right room, and so on. So how far back one station found its partner
/// foretells that of the next. It only chooses which pair to search first.
class Habit {
public:
    using Backs = std::array<std::size_t, kOrderWindow>;

    /// From 1 to kOrderWindow, for the next station: what followed most often first, and the nearer of equals.
    Backs likeliest() const {
        Backs backs{};
        std::iota(backs.begin(), backs.end(), 1);
        const Counts& counts = followed_[last_];
        std::sort(backs.begin(), backs.end(),
                  [&](std::size_t a, std::size_t b) { return counts[a] != counts[b] ? counts[a] > counts[b] : a < b; });
        return backs;
    }

    /// The next station found its partner so far back.
    void note(std::size_t back) {
        ++followed_[last_][back];
        last_ = back;
    }
    /// It has none yet, and is taken to go this way. That teaches nothing.
    void assume(std::size_t back) { last_ = back; }

private:
    using Counts = std::array<int, kOrderWindow + 1>;

    std::array<Counts, kOrderWindow + 1> followed_{};  ///< by how far back the station before went
    std::size_t last_ = 0;
};

}  // namespace gravreg::site
