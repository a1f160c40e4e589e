#include "site/survey/assembly.hpp"

#include "pipeline/judge/constants.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

using judge::kThreshold;

// These bound the work.
constexpr std::size_t kCandidatesOfAPair = 6;
constexpr std::size_t kMostWays = 8;
constexpr int kMostAudits = 4;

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
    options_.clear();
    attempts_seen_ = 0;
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

double Assembly::stacking_gain(const GroupEvidence& evidence) const {
    GroupEvidence apart = evidence;
    apart.hits = evidence.hits_apart;
    apart.further_hits *= evidence.hits > 0 ? evidence.hits_apart / evidence.hits : 0;
    return std::max(score_of(evidence) - score_of(apart), 0.0);
}

double Assembly::score_alone(const Join& join) {
    return score_of(evidence_.weigh(Forest(bench_.stations().size()), join));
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
    const auto same = [&](const Join& a, const Join& b) {
        return std::min(voxels_apart(bench_.stations(), a.scans, a.pose, forest_.under(b, a.scans)),
                        voxels_apart(bench_.stations(), b.scans, b.pose, forest_.under(a, b.scans))) <
               judge::kBasinVoxels;
    };
    std::vector<std::size_t> ways;
    for (std::size_t i = 0; i < 2 * crossing.size() && ways.size() < kMostWays; ++i) {
        const Option& option = options_[lists[i % 2][i / 2]];
        const auto known = std::find_if(ways.begin(), ways.end(),
                                        [&](std::size_t way) { return same(options_[way].join, option.join); });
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
        leader.margin = leader.score;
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
            double margin = (rival > 0 ? leader.score - stacking_gain(leader.evidence) : leader.score) - rival;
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
        const Step step = best_step(join.scans);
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

std::optional<IndexPair> Assembly::twin_elsewhere(const Join& join, double score) {
    const auto is_a_side = [&](std::size_t scan) {
        return !forest_.apart({scan, join.scans.first}) || !forest_.apart({scan, join.scans.second});
    };
    for (const Option& option : options_) {
        const IndexPair& scans = option.join.scans;
        if (option.pair_score < kThreshold || is_a_side(scans.first) == is_a_side(scans.second)) continue;
        // It is a twin if the one side takes it about as readily, and the two sides together refute it.
        const double alone = score_of(evidence_.weigh(forest_, option.join));
        if (alone < std::max<double>(kThreshold, score - kThreshold)) continue;
        Forest joined = forest_;
        joined.add(join);
        if (score_of(evidence_.weigh(joined, option.join)) < -kThreshold) return scans;
    }
    return std::nullopt;
}

bool Assembly::undo_doubtful_steps() {
    const std::map<IndexPair, Step> refused = refused_;
    bool any = false;
    for (const Join& join : std::vector(forest_.joins())) {
        const Step before = taken_.at(join.scans);
        forest_.remove(join.scans);
        taken_.erase(join.scans);
        // It stands unless another way has come about as good, or the site now speaks plainly against it.
        const Step now = best_step(join.scans);
        const bool same = voxels_apart(bench_.stations(), now.join.scans, now.join.pose,
                                       forest_.under(join, now.join.scans)) < judge::kBasinVoxels;
        // A prior gets no such slack: it must still carry a join that the scans speak against.
        const bool borne_out = now.score >= kThreshold || score_of(now.evidence) > -kThreshold / 4;
        const bool stands = same && now.margin >= kThreshold / 4 && borne_out;
        const IndexPair twin = stands ? twin_elsewhere(join, now.score).value_or(join.scans) : join.scans;
        const bool has_twin = twin != join.scans;
        if (stands && !has_twin) {
            take(before);
            continue;
        }
        any = true;
        // Between two places that exclude each other, either would be a guess. And a join that comes back and fails
        // again would go round in circles.
        if (undone_.insert(join.scans).second && !has_twin) continue;
        const auto is_it = [&](const Option& option) {
            return option.join.scans == join.scans || option.join.scans == twin;
        };
        options_.erase(std::remove_if(options_.begin(), options_.end(), is_it), options_.end());
    }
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
