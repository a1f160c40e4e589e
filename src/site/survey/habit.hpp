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

    /// From 1 to kOrderWindow, for the next station. Where the walk has just left its round, as on stairs, the habit
    /// says nothing, and the nearest comes first.
    Backs likeliest() const { return by_counts(in_step_ ? followed_[last_] : Counts{}); }

    /// The next station found its partner so far back.
    void note(std::size_t back) {
        in_step_ = back == by_counts(followed_[last_])[0];
        ++followed_[last_][back];
        last_ = back;
    }
    /// Its search goes on, and it is taken to keep to the round. That teaches nothing.
    void assume() { pass(true); }
    /// It has no partner. The round may go on past it, but that is not relied on.
    void miss() { pass(false); }

private:
    using Counts = std::array<int, kOrderWindow + 1>;

    /// The commonest first, and the nearer of equals.
    static Backs by_counts(const Counts& counts) {
        Backs backs{};
        std::iota(backs.begin(), backs.end(), 1);
        std::sort(backs.begin(), backs.end(),
                  [&](std::size_t a, std::size_t b) { return counts[a] != counts[b] ? counts[a] > counts[b] : a < b; });
        return backs;
    }

    void pass(bool in_step) {
        last_ = by_counts(followed_[last_])[0];
        in_step_ = in_step;
    }

    std::array<Counts, kOrderWindow + 1> followed_{};  ///< by how far back the station before went
    std::size_t last_ = 0;
    bool in_step_ = false;
};

}  // namespace gravreg::site
