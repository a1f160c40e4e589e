#include "site/survey/planner.hpp"

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "pipeline/judge/constants.hpp"
#include "site/survey/signature.hpp"
#include "site/survey/site_constants.hpp"
#include "site/survey/twin_places.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kOpenedTogether = 16;
constexpr std::size_t kPartners = 15;  // for each scan, by likeness, where the order says nothing
constexpr std::size_t kRoughPartners = 4;
constexpr int kMostTwinRounds = 4;
constexpr std::size_t kNearest = 12;
constexpr double kLeastSharedSight = 0.04;

using Ranking = std::vector<std::pair<double, IndexPair>>;  ///< the least first
using Rank = std::function<double(const IndexPair&)>;

void keep_first(Ranking& ranking, std::size_t count) {
    const auto end = ranking.begin() + static_cast<std::ptrdiff_t>(std::min(count, ranking.size()));
    std::partial_sort(ranking.begin(), end, ranking.end());
    ranking.erase(end, ranking.end());
}

template <class Pairs>
std::vector<std::size_t> search(Workbench& bench, const std::string& purpose, const Pairs& pairs, int efforts = 1) {
    std::vector<Trial> trials;
    for (const IndexPair& scans : pairs) {
        if (!bench.options().steering.forbids(scans.first, scans.second) && bench.stations()[scans.first].usable &&
            bench.stations()[scans.second].usable) {
            trials.push_back({scans, {std::nullopt, efforts, false}});
        }
    }
    return bench.run(purpose, trials);
}

/// Each scan from `first` on, against those before it in `order`, until one is sure.
void search_neighbours(Workbench& bench, const std::vector<std::size_t>& order, std::size_t first) {
    std::set<IndexPair> sure;
    for (std::size_t back = 1; back <= kOrderWindow; ++back) {
        std::vector<IndexPair> pairs;
        for (std::size_t place = std::max(first, back); place < order.size(); ++place) {
            bool linked = false;
            for (std::size_t k = 1; k < back; ++k)
                linked = linked || sure.count(ordered(order[place], order[place - k])) != 0;
            if (!linked) pairs.push_back(ordered(order[place], order[place - back]));
        }
        for (const std::size_t number : search(bench, "searching neighbours", pairs)) {
            const Attempt& attempt = bench.attempts()[number];
            // A twin passes for a neighbour too, but not by so much.
            if (attempt.alignment.margin >= 2.5 * judge::kThreshold) sure.insert(attempt.trial.scans);
        }
    }
}

/// Signatures are made and compared only if the order leaves something to find.
class Likeness {
public:
    explicit Likeness(Workbench& bench) : bench_(bench) {}

    double rank(const IndexPair& scans) {
        if (signatures_.empty()) make_signatures();
        const auto [known, fresh] = ranks_.try_emplace(scans);
        if (fresh) known->second = -likeness(signatures_[scans.first], signatures_[scans.second]);
        return known->second;
    }

private:
    void make_signatures() {
        const std::vector<Station>& stations = bench_.stations();
        const auto points_of = [&](std::size_t scan) { return bench_.store().sketch(scan).value_or(Sketch()).points; };
        const int threads = bench_.options().settings.threads;
        std::vector<double> cells(stations.size());
        parallel_for(stations.size(), threads, 1,
                     [&](std::size_t scan) { cells[scan] = signature_cell(points_of(scan), stations[scan].voxel); });
        cells.erase(std::remove(cells.begin(), cells.end(), 0.0), cells.end());
        const double cell = quantile(std::move(cells), 0.5);
        signatures_.resize(stations.size());
        parallel_for(stations.size(), threads, 1,
                     [&](std::size_t scan) { signatures_[scan] = signature_of(points_of(scan), cell); });
    }

    Workbench& bench_;
    std::vector<Signature> signatures_;
    std::map<IndexPair, double> ranks_;
};

/// For each group but the largest, its first few pairs with other groups, of those not yet searched with `efforts`.
std::set<IndexPair> pairs_across(const Workbench& bench, const Assembly& assembly, const Rank& rank, std::size_t count,
                                 int efforts) {
    const Forest& forest = assembly.forest();
    const std::vector<std::size_t>& scans = assembly.priors().order();
    const std::size_t largest =
        forest.group(*std::max_element(scans.begin(), scans.end(), [&](std::size_t a, std::size_t b) {
            return forest.members(a).size() < forest.members(b).size();
        }));
    std::set<IndexPair> pairs;
    for (const std::size_t group : scans) {
        if (forest.group(group) != group || group == largest) continue;
        Ranking ranking;
        for (const std::size_t member : forest.members(group)) {
            for (const std::size_t other : scans) {
                const IndexPair pair = ordered(member, other);
                if (!forest.apart(pair) || bench.efforts_spent(pair) >= efforts) continue;
                if (!bench.options().steering.forbids(member, other)) ranking.emplace_back(rank(pair), pair);
            }
        }
        keep_first(ranking, count);
        for (const auto& entry : ranking) pairs.insert(entry.second);
    }
    return pairs;
}

void try_what_was_given(Workbench& bench, const Priors& priors) {
    std::vector<Trial> trials;
    const auto rough_pose = [&](const IndexPair& scans) { return priors.rough_pose(scans); };
    for (const IndexPair& scans : pairs_in_sight(bench, kRoughPartners, rough_pose)) {
        const Pose pose = file_pose(bench.stations(), scans, rough_pose(scans).value_or(Pose::Identity()));
        trials.push_back({scans, {pose, 0, false}, LinkOrigin::kRoughPose});
    }
    for (const auto& [scans, pose] : bench.options().steering.requested) {
        if (!bench.stations()[scans.first].usable || !bench.stations()[scans.second].usable) continue;
        trials.push_back({scans, {pose, pose ? 0 : kAllEfforts, false}, LinkOrigin::kUser});
    }
    bench.run("trying the poses that were given", trials);
}

/// A rough pose in the wrong room fits a little, and beats no rival, as none was looked for. So a scan that hangs on a
/// join which only its rough pose carried is searched against those around it.
void challenge_rough_poses(Workbench& bench, Assembly& assembly) {
    const Forest& forest = assembly.forest();
    const auto is_unproven = [&](std::size_t scan) {
        const auto& joins = forest.joins_at(scan);
        return joins.size() == 1 &&
               assembly.margin_of(forest.joins()[joins[0]].scans) < judge::kThreshold + kGivenPoseOdds;
    };
    std::set<IndexPair> pairs;
    for (const Attempt& attempt : bench.attempts()) {
        const Trial& trial = attempt.trial;
        if (trial.origin != LinkOrigin::kRoughPose) continue;
        if (is_unproven(trial.scans.first) || is_unproven(trial.scans.second)) pairs.insert(trial.scans);
    }
    if (!search(bench, "looking for rivals", pairs).empty()) assembly.grow();
}

/// Returns whether the joins of neighbours bear the order out.
bool follow_order(Workbench& bench, Assembly& assembly) {
    search_neighbours(bench, assembly.priors().order(), 0);
    assembly.grow();
    return assembly.is_order_shown();
}

std::set<IndexPair> likeliest_pairs(const std::vector<std::size_t>& scans, const Rank& rank) {
    std::set<IndexPair> pairs;
    for (const std::size_t scan : scans) {
        Ranking ranking;
        for (const std::size_t other : scans) {
            const IndexPair pair = ordered(scan, other);
            if (other != scan) ranking.emplace_back(scans.size() > kPartners + 1 ? rank(pair) : 0, pair);
        }
        keep_first(ranking, kPartners);
        for (const auto& entry : ranking) pairs.insert(entry.second);
    }
    return pairs;
}

}  // namespace

std::set<IndexPair> pairs_in_sight(const Workbench& bench, std::size_t partners,
                                   const std::function<std::optional<Pose>(const IndexPair&)>& pose_of) {
    const std::vector<Station>& stations = bench.stations();
    std::set<IndexPair> pairs;
    for (std::size_t scan = 0; scan < stations.size(); ++scan) {
        Ranking ranking;
        for (std::size_t other = 0; other < stations.size() && stations[scan].usable; ++other) {
            const IndexPair scans = ordered(scan, other);
            if (other == scan || !stations[other].usable || bench.options().steering.forbids(scan, other)) continue;
            if (const std::optional<Pose> pose = pose_of(scans)) {
                ranking.emplace_back((*pose * stations[scans.first].position - stations[scans.second].position).norm(),
                                     scans);
            }
        }
        keep_first(ranking, kNearest);
        for (auto& [rank, scans] : ranking) {
            rank =
                -shared_sight(stations[scans.first], stations[scans.second], pose_of(scans).value_or(Pose::Identity()));
        }
        keep_first(ranking, partners);
        for (const auto& [rank, scans] : ranking) {
            if (-rank >= kLeastSharedSight) pairs.insert(scans);
        }
    }
    return pairs;
}

void open_and_search_neighbours(Workbench& bench) {
    const std::size_t count = bench.files().size();
    std::vector<std::size_t> order;
    for (std::size_t first = 0; first < count; first += kOpenedTogether) {
        const std::size_t end = std::min(first + kOpenedTogether, count), known = order.size();
        bench.open(first, end);
        for (std::size_t scan = first; scan < end; ++scan) {
            if (bench.stations()[scan].usable) order.push_back(scan);
        }
        const auto earlier = [&](std::size_t a, std::size_t b) {
            return bench.stations()[a].capture_time < bench.stations()[b].capture_time;
        };
        if (end < count && bench.options().steering.rough_poses.empty() &&
            std::is_sorted(order.begin(), order.end(), earlier)) {
            search_neighbours(bench, order, known);
        }
    }
}

std::unique_ptr<Assembly> assemble_site(Workbench& bench, const std::vector<IndexPair>& also) {
    auto assembly = std::make_unique<Assembly>(bench);
    Priors& priors = assembly->priors();
    search(bench, "judging stored pairs again", also);
    try_what_was_given(bench, priors);
    if (!bench.options().steering.rough_poses.empty()) {
        assembly->grow();
        challenge_rough_poses(bench, *assembly);
    }
    if (assembly->is_complete()) return assembly;

    Likeness signatures(bench);
    const Rank by_likeness = [&](const IndexPair& scans) { return signatures.rank(scans); };
    const Rank by_order = [&](const IndexPair& scans) { return static_cast<double>(priors.steps_apart(scans)); };
    const auto widen = [&](const Rank& rank, std::size_t count, int efforts) {
        if (assembly->is_complete()) return false;
        const std::size_t joins = assembly->forest().joins().size();
        search(bench, "joining groups", pairs_across(bench, *assembly, rank, count, efforts), efforts);
        assembly->grow();
        return assembly->forest().joins().size() > joins;
    };

    const bool mostly_placed = 2 * assembly->forest().joins().size() >= priors.order().size();
    const bool order_holds = !mostly_placed && follow_order(bench, *assembly);
    if (order_holds) {
        priors.trust_order();
        if (!assembly->is_complete()) assembly->grow();
    } else if (!mostly_placed) {
        // What the neighbours in a meaningless order seemed to prove may be twins, and must meet its rivals first.
        search(bench, "searching likely pairs", likeliest_pairs(priors.order(), by_likeness));
        assembly->clear();
        assembly->grow();
    }
    const Rank& best_guess = order_holds || mostly_placed ? by_order : by_likeness;
    while (widen(best_guess, 6, 1) || widen(by_likeness, 8, 1) || widen(best_guess, 3, kAllEfforts)) {
    }
    for (int round = 0; round < kMostTwinRounds && assembly->has_twins() && try_twin_places(bench, assembly->forest());
         ++round) {
        assembly->grow();
    }
    return assembly;
}

}  // namespace gravreg::site
