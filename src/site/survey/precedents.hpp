// How far back in the order a surveyor's next station is likely to find its partner.
#pragma once

#include <array>
#include <vector>

#include "site/survey/site_constants.hpp"
#include "site/survey/station.hpp"

namespace gravreg::site {

/// A walk repeats itself: corridor, left room, right room, and so on. So a scan is likely to find its partner where the
/// most alike pair did. That only chooses which pairs to search.
class Precedents {
public:
    using Backs = std::array<std::size_t, kOrderWindow>;

    struct Scan {
        Scan() = default;
        explicit Scan(const Station& station);

        /// How wide the space around it is: the logarithms of the ranges within which it has shares of its samples.
        std::array<float, 5> space{};
        std::size_t back = 0;  ///< to its partner, if it has one
    };
    /// A scan, and then those before it, the nearest first.
    using Recent = std::array<Scan, kOrderWindow + 1>;

    /// From 1 to kOrderWindow. Those without a precedent come last, the nearest first.
    Backs likeliest(const Recent& scans) const;
    /// Whether the walk has taken the steps that lead to this scan before, and found its way on.
    bool is_familiar(const Recent& scans) const;
    /// The first of them has found its partner.
    void note(const Recent& scans);

private:
    static constexpr std::size_t kMostKept = 128;  // bounds the work

    std::vector<Recent> precedents_;
};

}  // namespace gravreg::site
