#include "site/survey/planner.hpp"

#include "pipeline/judge/constants.hpp"
#include "site/survey/neighbours.hpp"
#include "site/survey/site_constants.hpp"
#include "site/survey/twin_places.hpp"
#include "site/survey/widening.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kPartners = 15;  // for each scan, by likeness, where the order says nothing
constexpr std::size_t kRoughPartners = 4;
constexpr int kMostTwinRounds = 4;
constexpr double kLeastSharedSight = 0.04;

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
    if (!bench.search("looking for rivals", pairs).empty()) assembly.grow();
}

/// Whether the pair is amply proven, and its rivals are only the same pose on other storeys. A closer look would find
/// no more than try_other_storeys does.
bool lacks_only_its_storey(const Workbench& bench, const Attempt& attempt) {
    const std::vector<Candidate>& candidates = attempt.alignment.candidates;
    const IndexPair& scans = attempt.trial.scans;
    const auto pose_of = [&](const Candidate& candidate) {
        return local_pose(bench.stations(), scans, candidate.pose);
    };
    const auto is_close = [&](const Candidate& rival) { return rival.score > candidates[0].score - judge::kThreshold; };
    const auto is_above_or_below = [&](const Candidate& rival) {
        return rise_between(bench.stations(), scans, pose_of(candidates[0]), pose_of(rival)).has_value();
    };
    const auto first = candidates.begin() + 1, end = std::find_if_not(first, candidates.end(), is_close);
    return candidates[0].score >= kAmpleProof && first != end && std::all_of(first, end, is_above_or_below);
}

/// The site can prove a pose that its pair could not, by refuting the pair's other poses. But where places repeat, the
/// first search may have missed the true one. The same holds where the site cannot choose.
bool look_closer_at_joins(Workbench& bench, const Assembly& assembly) {
    std::vector<Join> joins = assembly.forest().joins();
    for (const Step& step : assembly.refused_steps()) {
        if (!step.rivals.empty()) joins.push_back(step.join);
    }
    std::set<IndexPair> pairs;
    for (const Join& join : joins) {
        const Attempt& attempt = bench.attempts()[join.attempt];
        if (!attempt.trial.task.given && attempt.alignment.verdict != Verdict::kAligned &&
            bench.efforts_spent(join.scans) < kCloserLook && !lacks_only_its_storey(bench, attempt)) {
            pairs.insert(join.scans);
        }
    }
    return !bench.search("looking for rivals", pairs, kCloserLook).empty();
}

/// Returns whether the joins of neighbours bear the order out.
bool follow_order(Workbench& bench, Assembly& assembly) {
    const std::size_t misses = search_neighbours(bench, assembly.priors().order());
    if (runs_backwards(bench, assembly.priors().order(), misses)) assembly.reverse_order();
    assembly.follow_walk();
    assembly.grow();
    return assembly.is_order_shown();
}

std::set<IndexPair> likeliest_pairs(const std::vector<std::size_t>& scans, Likeness& likeness) {
    std::set<IndexPair> pairs;
    for (const std::size_t scan : scans) {
        Ranking ranking;
        for (const std::size_t other : scans) {
            if (other != scan) ranking.emplace_back(0, ordered(scan, other));
        }
        likeness.keep_likeliest(ranking, kPartners);
        for (const auto& entry : ranking) pairs.insert(entry.second);
    }
    return pairs;
}

/// A few scans look like a walk in many an order. So unless their own pairs prove all joins, those must meet the rivals
/// that they would have had without it.
void challenge_short_walk(Workbench& bench, Assembly& assembly, Likeness& likeness) {
    const std::vector<std::size_t>& order = assembly.priors().order();
    const std::vector<Join>& joins = assembly.forest().joins();
    const auto is_proven = [&](const Join& join) { return bench.is_proven(join.attempt, join.candidate); };
    if (order.size() >= kFewestForOrder ||
        (assembly.is_complete() && std::all_of(joins.begin(), joins.end(), is_proven))) {
        return;
    }
    bench.search("searching likely pairs", likeliest_pairs(order, likeness));
    assembly.grow();
}

void join_the_rest(Workbench& bench, Assembly& assembly, Likeness& likeness, bool in_order) {
    Widening widening(bench, assembly, likeness, in_order);
    const auto search_more = [&] {
        const bool looked_closer = look_closer_at_joins(bench, assembly);
        if (try_other_storeys(bench, assembly.forest()) || looked_closer) return true;
        if (widening.search_more()) {
            try_other_storeys(bench, assembly.forest());  // before a new pose is taken for want of a rival
            return true;
        }
        return !in_order && assembly.has_twins() && search_twin_scans(bench, assembly.forest());
    };
    // A twin place can undo a join, and its scan then has its turns.
    int twin_rounds = 0;
    const auto meet_twins = [&] {
        return twin_rounds++ < kMostTwinRounds && assembly.has_twins() && try_twin_places(bench, assembly.forest());
    };
    while (search_more() || meet_twins()) assembly.grow();
}

}  // namespace

std::set<IndexPair> pairs_in_sight(const Workbench& bench, std::size_t partners,
                                   const std::function<std::optional<Pose>(const IndexPair&)>& pose_of) {
    const std::vector<Station>& stations = bench.stations();
    const auto known_pose = [&](const IndexPair& scans) { return pose_of(scans).value_or(Pose::Identity()); };
    std::set<IndexPair> pairs;
    for (std::size_t scan = 0; scan < stations.size(); ++scan) {
        std::vector<std::size_t> others;
        for (std::size_t other = 0; other < stations.size() && stations[scan].usable; ++other) {
            if (stations[other].usable && !bench.options().steering.forbids(scan, other) && pose_of({scan, other})) {
                others.push_back(other);
            }
        }
        Ranking ranking;
        for (const std::size_t other : nearest_stations(stations, scan, others, known_pose)) {
            const IndexPair scans = ordered(scan, other);
            ranking.emplace_back(-shared_sight(stations[scans.first], stations[scans.second], known_pose(scans)),
                                 scans);
        }
        keep_first(ranking, partners);
        for (const auto& [rank, scans] : ranking) {
            if (-rank >= kLeastSharedSight) pairs.insert(scans);
        }
    }
    return pairs;
}

std::unique_ptr<Assembly> assemble_site(Workbench& bench, const std::vector<IndexPair>& also) {
    auto assembly = std::make_unique<Assembly>(bench);
    const Priors& priors = assembly->priors();
    bench.search("judging stored pairs again", {also.begin(), also.end()});
    try_what_was_given(bench, priors);
    if (!bench.options().steering.rough_poses.empty()) {
        assembly->grow();
        challenge_rough_poses(bench, *assembly);
    }
    if (assembly->is_complete()) return assembly;

    Likeness likeness(bench);
    if (2 * assembly->forest().joins().size() >= priors.order().size()) {
        join_the_rest(bench, *assembly, likeness, true);
        return assembly;
    }
    if (follow_order(bench, *assembly)) {
        assembly->trust_order();
        if (!assembly->is_complete()) assembly->grow();
        challenge_short_walk(bench, *assembly, likeness);
        join_the_rest(bench, *assembly, likeness, true);
        // Twins in the wrong rooms can make any order look like a walk, until the site has grown around them.
        if (priors.is_a_walk(assembly->forest())) return assembly;
    }
    // What the neighbours in a meaningless order seemed to prove may be twins, and must meet its rivals first.
    bench.search("searching likely pairs", likeliest_pairs(priors.order(), likeness));
    assembly->abandon_order();
    assembly->grow();
    join_the_rest(bench, *assembly, likeness, false);
    return assembly;
}

}  // namespace gravreg::site
