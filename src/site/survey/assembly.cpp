#include "site/survey/assembly.hpp"

#include <utility>

#include "pipeline/judge/constants.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

using judge::kThreshold;

// These bound the work.
constexpr std::size_t kCandidatesOfAPair = 6;
constexpr std::size_t kMostWays = 12;
constexpr int kMostAudits = 6;

/// Twins agree on far more surface than neighbours do, so steps are ordered mostly by how little speaks against them.
double sureness(double score, double conflict_share) {
    return std::min(score, 2.0 * kThreshold) - 20 * kThreshold * conflict_share;
}

}  // namespace

Assembly::Assembly(Workbench& bench)
    : bench_(bench),
      priors_(bench.stations(), bench.options().steering),
      evidence_(bench),
      forest_(bench.stations().size()) {}

void Assembly::clear() {
    forest_ = Forest(bench_.stations().size());
    taken_.clear();
    undone_.clear();
    barred_.clear();
}

void Assembly::collect_options() {
    for (; attempts_seen_ < bench_.attempts().size(); ++attempts_seen_) {
        const auto& [trial, alignment] = bench_.attempts()[attempts_seen_];
        for (std::size_t k = 0; k < std::min(alignment.candidates.size(), kCandidatesOfAPair); ++k) {
            const Candidate& candidate = alignment.candidates[k];
            const Join join{trial.scans, local_pose(bench_.stations(), trial.scans, candidate.pose), attempts_seen_, k};
            if (candidate.score < -kThreshold / 2) continue;
            options_.push_back({join, candidate.score, sureness(candidate.score, candidate.conflict)});
        }
    }
}

double Assembly::score_of(const GroupEvidence& evidence) const {
    GroupEvidence site{kPriorHits, 0, 0, 0};
    for (const auto& entry : taken_) {
        site.hits += entry.second.evidence.hits;
        site.conflicts += entry.second.evidence.conflicts;
        site.fixed_conflicts += entry.second.evidence.fixed_conflicts;
    }
    // Hits count with their logarithm, so each further scan must be let off the conflicts that are usual here.
    const double conflicts = std::max(evidence.conflicts - site.conflicts / site.hits * evidence.further_hits, 0.0);
    const double usual = kUsualChangeSlack * site.fixed_conflicts / site.hits * evidence.hits;
    // It is their rate that tells twins from a place that has changed, not their number.
    const double fixed =
        std::max(evidence.fixed_conflicts - usual, 0.0) * kPriorHits / std::max(evidence.hits, kPriorHits);
    // Having been let off, they may not thin out the rate that is left.
    const double ample = judge::kAmpleHits;
    const double thinning = std::max(evidence.hits, ample) / std::max(evidence.hits - evidence.further_hits, ample);
    return Evidence{evidence.hits, conflicts * thinning, 0}.score() - kFixedConflictCost * fixed;
}

double Assembly::stacking_doubt(const GroupEvidence& evidence) const {
    if (evidence.hits_apart == evidence.hits) return 0;
    GroupEvidence apart = evidence;
    apart.hits = evidence.hits_apart;
    apart.further_hits *= evidence.hits > 0 ? evidence.hits_apart / evidence.hits : 0;
    return std::max(score_of(evidence) - score_of(apart), 0.0) + kSameSpotCost;
}

double Assembly::score_alone(const Join& join) {
    return score_of(evidence_.weigh(Forest(bench_.stations().size()), join));
}

bool Assembly::is_same_way(const Join& a, const Join& b) const {
    return std::min(voxels_apart(bench_.stations(), a.scans, a.pose, forest_.under(b, a.scans)),
                    voxels_apart(bench_.stations(), b.scans, b.pose, forest_.under(a, b.scans))) < judge::kBasinVoxels;
}

std::vector<std::size_t> Assembly::ways_between(const IndexPair& scans) const {
    const IndexPair groups = ordered(forest_.group(scans.first), forest_.group(scans.second));
    std::vector<std::size_t> crossing;
    for (std::size_t i = 0; i < options_.size(); ++i) {
        const IndexPair& pair = options_[i].join.scans;
        if (ordered(forest_.group(pair.first), forest_.group(pair.second)) == groups) crossing.push_back(i);
    }
    // Both the broadest and the cleanest are weighed, in turn. A way's first option stands for it.
    const auto sorted_by = [&](const auto& worth) {
        std::vector<std::size_t> order = crossing;
        std::stable_sort(order.begin(), order.end(),
                         [&](std::size_t a, std::size_t b) { return worth(options_[a]) > worth(options_[b]); });
        return order;
    };
    const std::array lists{
        sorted_by([&](const Option& option) { return option.pair_score + priors_.odds(option.join); }),
        sorted_by([&](const Option& option) { return option.rank + priors_.odds(option.join); })};
    std::vector<std::size_t> ways;
    for (std::size_t i = 0; i < 2 * crossing.size() && ways.size() < kMostWays; ++i) {
        const Option& option = options_[lists[i % 2][i / 2]];
        const auto known = std::find_if(ways.begin(), ways.end(),
                                        [&](std::size_t way) { return is_same_way(options_[way].join, option.join); });
        if (known == ways.end()) {
            ways.push_back(lists[i % 2][i / 2]);
        } else if (option.pair_score + priors_.odds(option.join) >
                   options_[*known].pair_score + priors_.odds(options_[*known].join)) {
            *known = lists[i % 2][i / 2];
        }
    }
    return ways;
}

Step Assembly::best_step(const IndexPair& scans) {
    std::vector<Step> steps;
    double best = 0;
    for (const std::size_t way : ways_between(scans)) {
        Option& option = options_[way];
        // Further scans seldom add this much to a pose that its own pair thinks little of.
        const double hope = option.pair_score + priors_.odds(option.join) + 2 * kThreshold;
        if (!steps.empty() && hope < best - kThreshold) continue;
        const GroupEvidence evidence = evidence_.weigh(forest_, option.join);
        steps.push_back({option.join, evidence, score_of(evidence) + priors_.odds(forest_, option.join), 0, {}});
        best = std::max(best, steps.back().score);
        // An option stands for all that lie near it. If not even its own pair bears it out, it must make way for them.
        if (steps.back().score >= -kThreshold || option.pair_score < kThreshold) continue;
        const double by_pair = score_alone(option.join);
        if (by_pair >= -kThreshold) continue;
        option.pair_score = option.rank = by_pair;
        return best_step(scans);
    }
    const auto higher = [](const Step& a, const Step& b) { return a.score > b.score; };
    std::stable_sort(steps.begin(), steps.end(), higher);

    for (int turn = 0;; ++turn) {
        Step& leader = steps[0];
        leader.margin = leader.score - (has_twins_ ? stacking_doubt(leader.evidence) : 0);
        leader.rivals.clear();
        if (leader.score < kThreshold) return leader;
        std::size_t gravest = 0;
        for (std::size_t k = 1; k < steps.size(); ++k) {
            // A pose that its own pair proves stays a rival until the site plainly refutes it: an inexact join among
            // its neighbours can cost it a few conflicts.
            const Join& join = steps[k].join;
            double rival = steps[k].score;
            if (rival >= -kThreshold) {
                rival = std::max(rival, score_alone(join));
            }
            // If the scans fit elsewhere too, the site has twins, and one laid on another would land just as fully.
            double margin = leader.score - rival;
            if (rival > 0) {
                const double doubt = stacking_doubt(leader.evidence);
                margin += doubt > 0 ? -doubt : stacking_doubt(steps[k].evidence);
            }
            if (margin < kThreshold || rival >= kThreshold) margin += evidence_.contest(forest_, leader.join, join);
            if (margin >= leader.margin && margin >= kThreshold) continue;
            if (margin < kThreshold) {
                leader.rivals.insert(margin < leader.margin ? leader.rivals.begin() : leader.rivals.end(),
                                     steps[k].join);
            }
            if (margin >= leader.margin) continue;
            leader.margin = margin;
            gravest = k;
        }
        if (leader.margin >= 0 || turn == 2) return leader;
        std::swap(steps[0], steps[gravest]);
    }
}

void Assembly::take(const Step& step) {
    forest_.add(step.join);
    taken_[step.join.scans] = step;
    const std::size_t merged = forest_.group(step.join.scans.first);
    for (auto entry = refused_.begin(); entry != refused_.end();) {
        const bool changed =
            forest_.group(entry->first.first) == merged || forest_.group(entry->first.second) == merged;
        entry = changed ? refused_.erase(entry) : std::next(entry);
    }
}

void Assembly::take_sure_steps() {
    refused_.clear();
    const auto groups_of = [&](const Join& join) {
        return ordered(forest_.group(join.scans.first), forest_.group(join.scans.second));
    };
    // A step that was refused waits until nothing else is left: by then its groups may have grown enough to settle it.
    std::set<std::size_t> waiting;
    for (bool grown = false;;) {
        std::optional<std::size_t> surest;
        double highest = -std::numeric_limits<double>::infinity();
        for (std::size_t i = 0; i < options_.size(); ++i) {
            const Option& option = options_[i];
            if (!forest_.apart(option.join.scans) || option.pair_score <= 0 || waiting.count(i) != 0) continue;
            const double rank = option.rank + priors_.odds(option.join);
            if (rank <= highest || refused_.count(groups_of(option.join)) != 0) continue;
            highest = rank;
            surest = i;
        }
        if (!surest) {
            if (!grown) return;
            grown = false;
            waiting.clear();
            continue;
        }
        const Join& join = options_[*surest].join;
        Step step = best_step(join.scans);
        if (has_twins_ && step.margin >= kThreshold) meet_twin_elsewhere(step);
        if (barred_.count(step.join.scans) != 0) step.margin = std::min(step.margin, 0.0);
        if (step.margin >= kThreshold) {
            take(step);
            grown = true;
            continue;
        }
        refused_[groups_of(join)] = step;
        for (std::size_t i = 0; i < options_.size(); ++i) {
            if (groups_of(options_[i].join) == groups_of(join)) waiting.insert(i);
        }
    }
}

bool Assembly::meet_twin_elsewhere(Step& step) {
    const Join& join = step.join;
    const auto is_a_side = [&](std::size_t scan) {
        return !forest_.apart({scan, join.scans.first}) || !forest_.apart({scan, join.scans.second});
    };
    for (const Option& option : options_) {
        const IndexPair& scans = option.join.scans;
        if (option.pair_score < kThreshold || is_a_side(scans.first) == is_a_side(scans.second)) continue;
        // It is a twin if the one side takes it about as readily, and the two sides together refute it.
        const double alone = score_of(evidence_.weigh(forest_, option.join));
        const double margin = step.score - alone - priors_.odds(forest_, option.join);
        if (alone < kThreshold || margin >= kThreshold) continue;
        Forest joined = forest_;
        joined.add(join);
        // Where twins are known to occur, it is enough that they no longer prove it.
        const double refuted = has_twins_ ? std::min<double>(alone - kThreshold, kThreshold) : -kThreshold;
        if (score_of(evidence_.weigh(joined, option.join)) >= refuted) continue;
        // Nor is it one if its two groups would rather join in another way.
        if (!is_same_way(best_step(scans).join, option.join)) continue;
        step.margin = margin;
        step.rivals.insert(step.rivals.begin(), option.join);
        return true;
    }
    return false;
}

double Assembly::margin_to_stand() const {
    return has_twins_ ? 0.75 * kThreshold : 0.25 * kThreshold;
}

void Assembly::undo(const IndexPair& scans) {
    forest_.remove(scans);
    taken_.erase(scans);
    // A join that comes back and fails again would go round in circles. It may still be true, so it stays a rival.
    if (!undone_.insert(scans).second) barred_.insert(scans);
}

bool Assembly::undo_doubtful_scans() {
    bool any = false;
    for (const std::size_t scan : priors_.order()) {
        std::vector<Join> joins;
        for (const std::size_t number : forest_.joins_at(scan)) joins.push_back(forest_.joins()[number]);
        if (joins.size() < 2) continue;
        Forest whole = std::exchange(forest_, forest_.without(scan));
        const Step now = best_step(joins[0].scans);
        const bool stands = is_same_way(now.join, joins[0]) && now.margin >= margin_to_stand();
        forest_ = std::move(whole);
        if (stands) continue;
        any = true;
        for (const Join& join : joins) undo(join.scans);
    }
    return any;
}

bool Assembly::refutes_a_pair() const {
    const std::vector<Station>& stations = bench_.stations();
    return std::any_of(options_.begin(), options_.end(), [&](const Option& option) {
        const Join& join = option.join;
        if (option.pair_score < kThreshold || forest_.apart(join.scans) ||
            voxels_apart(stations, join.scans, join.pose, forest_.between(join.scans)) < judge::kBasinVoxels) {
            return false;
        }
        return (join.candidate == 0 && bench_.attempts()[join.attempt].alignment.verdict == Verdict::kAligned) ||
               same_spot(stations[join.scans.first], stations[join.scans.second], join.pose) >= kStacked;
    });
}

void Assembly::start_again_among_twins() {
    has_twins_ = true;
    order_was_shown_ = priors_.is_order_shown(forest_);
    clear();
}

bool Assembly::undo_doubtful_steps() {
    if (!has_twins_ && refutes_a_pair()) {
        start_again_among_twins();
        return true;
    }
    const std::map<IndexPair, Step> refused = refused_;
    bool any = false;
    for (const Join& join : std::vector(forest_.joins())) {
        const Step before = taken_.at(join.scans);
        forest_.remove(join.scans);
        taken_.erase(join.scans);
        // It stands unless another way has come about as good, or the site now speaks plainly against it.
        Step now = best_step(join.scans);
        const bool same = voxels_apart(bench_.stations(), now.join.scans, now.join.pose,
                                       forest_.under(join, now.join.scans)) < judge::kBasinVoxels;
        // A prior gets no such slack: it must still carry a join that the scans speak against.
        const bool borne_out = now.score >= kThreshold || score_of(now.evidence) > -kThreshold / 4;
        const bool stands = same && now.margin >= margin_to_stand() && borne_out;
        const bool has_twin = stands && meet_twin_elsewhere(now);
        if (stands && !has_twin) {
            take(before);
            continue;
        }
        any = true;
        if (!has_twins_ && (has_twin || (!same && now.score >= kThreshold))) {
            start_again_among_twins();
            return true;
        }
        undo(join.scans);
    }
    any = any || (has_twins_ && undo_doubtful_scans());
    // With every join back in place, the groups are as they were when those steps were refused.
    if (!any) refused_ = refused;
    return any;
}

void Assembly::grow() {
    collect_options();
    take_sure_steps();
    for (int audit = 1; undo_doubtful_steps() && audit < kMostAudits; ++audit) take_sure_steps();
    evidence_.save();
}

std::vector<Step> Assembly::refused_steps() const {
    std::vector<Step> steps;
    steps.reserve(refused_.size());
    for (const auto& entry : refused_) steps.push_back(entry.second);
    return steps;
}

}  // namespace gravreg::site
