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

void Likeness::keep_likeliest(Ranking& ranking, std::size_t count) {
    if (ranking.size() <= count) return;
    if (cell_ == 0) cell_ = choose_cell();
    std::vector<std::size_t> new_scans;
    std::vector<IndexPair> new_pairs;
    for (const auto& [rank, scans] : ranking) {
        if (known_.try_emplace(scans).second) new_pairs.push_back(scans);
        for (const std::size_t scan : {scans.first, scans.second}) {
            if (signatures_.try_emplace(scan).second) new_scans.push_back(scan);
        }
    }
    const int threads = bench_.options().settings.threads;
    parallel_for(new_scans.size(), threads, 1,
                 [&](std::size_t i) { signatures_.at(new_scans[i]) = signature_of(points_of(new_scans[i]), cell_); });
    parallel_for(new_pairs.size(), threads, 1, [&](std::size_t i) {
        const IndexPair& scans = new_pairs[i];
        known_.at(scans) = likeness(signatures_.at(scans.first), signatures_.at(scans.second));
    });
    for (auto& [rank, scans] : ranking) rank = -known_.at(scans);
    keep_first(ranking, count);
}

}  // namespace gravreg::site
