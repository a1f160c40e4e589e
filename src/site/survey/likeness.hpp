// Ranks pairs of scans by their signatures. Those are made and compared only when they are first needed.
#pragma once

#include "site/survey/ranking.hpp"
#include "site/survey/signature.hpp"
#include "site/survey/workbench.hpp"

namespace gravreg::site {

class Likeness {
public:
    explicit Likeness(const Workbench& bench) : bench_(bench) {}

    /// Leaves the `count` pairs that are most alike.
    void keep_likeliest(Ranking& ranking, std::size_t count);

private:
    enum Detail : std::uint8_t { kAbridged, kWhole };

    /// The size that all signatures share.
    double choose_cell() const;
    Points points_of(std::size_t scan) const;
    void make_signatures(const Ranking& ranking);
    void rank(Ranking& ranking, Detail detail);

    const Workbench& bench_;
    double cell_ = 0;
    std::map<std::size_t, std::array<Signature, 2>> signatures_;  ///< by scan and detail
    std::array<std::map<IndexPair, double>, 2> known_;            ///< by detail and pair
};

}  // namespace gravreg::site
