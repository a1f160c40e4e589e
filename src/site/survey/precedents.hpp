// How far back in the order a surveyor's next station is likely to find its partner.
#pragma once

#include <array>
#include <map>

#include "site/survey/site_constants.hpp"
#include "site/survey/station.hpp"

namespace gravreg::site {

/// A walk repeats itself: corridor, left room, right room, and so on. So a scan is likely to find its partner where the
/// most alike pair of scans did, if those between them hang together in the same way. That only chooses which pair to
/// search first.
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
    /// The scan that needs a partner, and then those before it, the nearest first.
    using Recent = std::array<Scan, kOrderWindow + 1>;

    /// From 1 to kOrderWindow. Those without a precedent come last, the nearest first.
    Backs likeliest(const Recent& scans) const;
    /// The scan found its partner so far back. One past the nearest that was merely tried first must not be noted, or
    /// in the open, where any will do, the search would drift away from the nearest.
    void note(const Recent& scans, std::size_t back);

private:
    /// The pairs that were noted, by how far back each scan between them went.
    std::map<std::vector<std::size_t>, std::vector<std::pair<Scan, Scan>>> pairs_;
};

}  // namespace gravreg::site
