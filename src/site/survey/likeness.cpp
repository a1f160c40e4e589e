#include "site/survey/likeness.hpp"

#include "base/parallel.hpp"
#include "base/statistics.hpp"

namespace gravreg::site {

Points Likeness::points_of(std::size_t scan) const {
    return bench_.store().sketch(scan).value_or(Sketch()).points;
}

double Likeness::choose_cell() const {
    constexpr std::size_t kMostAsked = 16;
    const std::vector<Station>& stations = bench_.stations();
    const SpreadOrder order(stations.size());
    std::vector<double> cells;
    for (std::size_t i = 0; i < stations.size() && cells.size() < kMostAsked; ++i) {
        const std::size_t scan = order[i];
        if (stations[scan].usable) cells.push_back(signature_cell(points_of(scan), stations[scan].voxel));
    }
    return quantile(std::move(cells), 0.5);
}

void Likeness::make_signatures(const Ranking& ranking) {
    if (cell_ == 0) cell_ = choose_cell();
    std::vector<std::size_t> fresh;
    for (const auto& [value, scans] : ranking) {
        for (const std::size_t scan : {scans.first, scans.second}) {
            if (signatures_.try_emplace(scan).second) fresh.push_back(scan);
        }
    }
    parallel_for(fresh.size(), bench_.options().settings.threads, 1, [&](std::size_t i) {
        std::array<Signature, 2>& both = signatures_.at(fresh[i]);
        both[kWhole] = signature_of(points_of(fresh[i]), cell_);
        both[kAbridged] = abridged(both[kWhole]);
    });
}

void Likeness::rank(Ranking& ranking, Detail detail) {
    std::map<IndexPair, double>& known = known_[detail];
    std::vector<IndexPair> fresh;
    for (const auto& [value, scans] : ranking) {
        if (known.try_emplace(scans).second) fresh.push_back(scans);
    }
    parallel_for(fresh.size(), bench_.options().settings.threads, 1, [&](std::size_t i) {
        const auto [source, target] = fresh[i];
        known.at(fresh[i]) = likeness(signatures_.at(source)[detail], signatures_.at(target)[detail]);
    });
    for (auto& [value, scans] : ranking) value = -known.at(scans);
}

void Likeness::keep_likeliest(Ranking& ranking, std::size_t count) {
    constexpr std::size_t kMostCompared = 100;  // in whole; it bounds the work
    if (ranking.size() <= count) return;
    make_signatures(ranking);
    if (ranking.size() > kMostCompared) {
        rank(ranking, kAbridged);
        keep_first(ranking, kMostCompared);
    }
    rank(ranking, kWhole);
    keep_first(ranking, count);
}

}  // namespace gravreg::site
