#include "site/survey/step_judge.hpp"

#include "pipeline/judge/constants.hpp"
#include "site/survey/site_constants.hpp"

namespace gravreg::site {
namespace {

using judge::kThreshold;

// These bound the work.
constexpr std::size_t kCandidatesOfAPair = 6;
constexpr std::size_t kMostWays = 12;

/// Twins agree on far more surface than neighbours do, so steps are ordered mostly by how little speaks against them.
double sureness(double score, double conflict_share) {
    return std::min(score, 2.0 * kThreshold) - 20 * kThreshold * conflict_share;
}

/// What the hits alone would score.
double breadth(const GroupEvidence& evidence) {
    return Evidence{evidence.hits}.score();
}

}  // namespace

StepJudge::StepJudge(Workbench& bench, const Priors& priors)
    : bench_(bench),
      priors_(priors),
      evidence_(std::make_shared<SiteEvidence>(bench)),
      unjoined_(std::make_shared<Forest>(bench.stations().size())),
      usual_{kPriorHits} {}

bool StepJudge::collect_options() {
    const auto known = static_cast<std::ptrdiff_t>(options_.size());
    for (; attempts_seen_ < bench_.attempts().size(); ++attempts_seen_) {
        const auto& [trial, alignment] = bench_.attempts()[attempts_seen_];
        for (std::size_t k = 0; k < std::min(alignment.candidates.size(), kCandidatesOfAPair); ++k) {
            const Candidate& candidate = alignment.candidates[k];
            if (candidate.score < -2 * kThreshold) continue;
            Join join{trial.scans, local_pose(bench_.stations(), trial.scans, candidate.pose), attempts_seen_, k};
            for (const Candidate& other : alignment.candidates) {
                if (&other == &candidate || !other.plausible || !candidate.plausible) continue;
                const Pose pose = local_pose(bench_.stations(), trial.scans, other.pose);
                join.basin = std::min(join.basin, voxels_apart(bench_.stations(), trial.scans, join.pose, pose) / 2);
            }
            options_.push_back({join, candidate.score, sureness(candidate.score, candidate.conflict)});
        }
    }
    return std::any_of(options_.begin() + known, options_.end(),
                       [&](const Option& option) { return is_hopeful(option); });
}

void StepJudge::learn_from(const std::map<IndexPair, Step>& taken, const std::optional<IndexPair>& on_trial) {
    usual_ = {kPriorHits};
    for (const auto& entry : taken) {
        if (entry.first == on_trial) continue;
        usual_.hits += entry.second.evidence.hits;
        usual_.conflicts += entry.second.evidence.conflicts;
        usual_.loose_conflicts += entry.second.evidence.loose_conflicts;
        usual_.fixed_conflicts += entry.second.evidence.fixed_conflicts;
    }
}

double StepJudge::loose_rate() const {
    return std::max((usual_.loose_conflicts + expected_rate_ * kPriorHits) / usual_.hits, kQuietRate);
}

double StepJudge::excused() const {
    return 1 - kQuietRate / loose_rate();
}

double StepJudge::allowance() const {
    return judge::kConflictCost * (loose_rate() - kQuietRate) * kPriorHits;
}

bool StepJudge::is_hopeful(const Option& option) const {
    return option.pair_score + allowance() >= -kThreshold / 2;
}

double StepJudge::score_of(const GroupEvidence& evidence) const {
    const auto counted = [&](const GroupEvidence& of) { return of.conflicts - excused() * of.loose_conflicts; };
    // Hits count with their logarithm, so each further scan must be let off the conflicts that are usual here.
    const double conflicts = std::max(counted(evidence) - counted(usual_) / usual_.hits * evidence.further_hits, 0.0);
    const double usual = kUsualChangeSlack * usual_.fixed_conflicts / usual_.hits * evidence.hits;
    // It is their rate that tells twins from a place that has changed, not their number.
    const double fixed =
        std::max(evidence.fixed_conflicts - usual, 0.0) * kPriorHits / std::max(evidence.hits, kPriorHits);
    // Having been let off, they may not thin out the rate that is left.
    const double ample = judge::kAmpleHits;
    const double thinning = std::max(evidence.hits, ample) / std::max(evidence.hits - evidence.further_hits, ample);
    return Evidence{evidence.hits, conflicts * thinning, 0}.score() - kFixedConflictCost * fixed;
}

double StepJudge::stacking_doubt(const GroupEvidence& evidence) const {
    if (evidence.hits_apart == evidence.hits) return 0;
    GroupEvidence apart = evidence;
    apart.hits = evidence.hits_apart;
    apart.further_hits *= evidence.hits > 0 ? evidence.hits_apart / evidence.hits : 0;
    return std::max(score_of(evidence) - score_of(apart), 0.0) + kSameSpotCost;
}

double StepJudge::search_doubt(const Step& step) const {
    const Candidate& candidate = bench_.attempts()[step.join.attempt].alignment.candidates[step.join.candidate];
    if (candidate.plausible || odds_of(step) > kOrderOdds / 2) return 0;
    return std::log(static_cast<double>(priors_.order().size()));
}

bool StepJudge::is_outranked(const Step& step, const Step& by) const {
    return has_twins_ && stacking_doubt(step.evidence) > 0 && stacking_doubt(by.evidence) == 0 &&
           score_of(by.evidence) >= kThreshold && odds_of(by) - odds_of(step) + kSameSpotCost >= kThreshold;
}

bool StepJudge::are_storeys_apart(const Forest& forest, const Step& a, const Step& b) const {
    const auto is_ample = [&](const Step& step) {
        return score_of(step.evidence) - stacking_doubt(step.evidence) >= kAmpleProof;
    };
    return is_ample(a) && is_ample(b) &&
           rise_between(bench_.stations(), a.join.scans, a.join.pose, forest.under(b.join, a.join.scans));
}

double StepJudge::lead_among_copies(GroupEvidence a, GroupEvidence b) const {
    const auto lead = [&] { return (score_of(a) - breadth(a)) - (score_of(b) - breadth(b)); };
    const double by_score = score_of(a) - score_of(b), by_rate = lead();
    const GroupEvidence broader = a.hits > b.hits ? a : b;
    a.hits = b.hits = broader.hits;
    a.further_hits = b.further_hits = broader.further_hits;
    const auto [least, most] = std::minmax({by_score, by_rate, lead()});
    return std::clamp(0.0, least, most);
}

double StepJudge::score_alone(const Join& join) {
    return score_of(evidence_->weigh(*unjoined_, join));
}

bool StepJudge::is_same_way(const Forest& forest, const Join& a, const Join& b) const {
    const double basin = std::min(a.basin, b.basin);
    return voxels_apart(bench_.stations(), a.scans, a.pose, forest.under(b, a.scans)) < basin ||
           voxels_apart(bench_.stations(), b.scans, b.pose, forest.under(a, b.scans)) < basin;
}

bool StepJudge::is_firmer(const Forest& forest, const Join& join, const Join& than) const {
    const bool is_guess = bench_.is_guess(join.attempt);
    if (is_guess != bench_.is_guess(than.attempt)) return !is_guess;
    return bench_.is_proven(join.attempt, join.candidate) &&
           bench_.attempts()[than.attempt].alignment.cause == Cause::kLooseAxis &&
           voxels_apart(bench_.stations(), join.scans, join.pose, forest.under(than, join.scans)) > 1;
}

std::vector<std::size_t> StepJudge::ways_between(const Forest& forest, const IndexPair& scans) const {
    struct Crossing {
        std::size_t option;
        double broad;  ///< its pair's score, with the prior
        double clean;  ///< its sureness, with the prior
    };
    std::vector<Crossing> broadest;
    for (std::size_t i = 0; i < options_.size(); ++i) {
        const Option& option = options_[i];
        if (forest.groups(option.join.scans) != forest.groups(scans)) continue;
        const double odds = priors_.odds(option.join);
        broadest.push_back({i, option.pair_score + odds, option.sureness + odds});
    }
    // Both the broadest and the cleanest are weighed, in turn. One option stands for each way.
    std::vector<Crossing> cleanest = broadest, ways;
    std::stable_sort(broadest.begin(), broadest.end(), [](const auto& a, const auto& b) { return a.broad > b.broad; });
    std::stable_sort(cleanest.begin(), cleanest.end(), [](const auto& a, const auto& b) { return a.clean > b.clean; });
    for (std::size_t i = 0; i < 2 * broadest.size() && ways.size() < kMostWays; ++i) {
        const Crossing& next = (i % 2 == 0 ? broadest : cleanest)[i / 2];
        if (!ways.empty() && !is_hopeful(options_[next.option])) continue;
        const auto known = std::find_if(ways.begin(), ways.end(), [&](const Crossing& way) {
            return is_same_way(forest, options_[way.option].join, options_[next.option].join);
        });
        if (known == ways.end()) {
            ways.push_back(next);
            continue;
        }
        const Join &held = options_[known->option].join, &join = options_[next.option].join;
        if (is_firmer(forest, join, held) || (next.broad > known->broad && !is_firmer(forest, held, join)))
            *known = next;
    }
    std::vector<std::size_t> numbers(ways.size());
    std::transform(ways.begin(), ways.end(), numbers.begin(), [](const Crossing& way) { return way.option; });
    return numbers;
}

Step StepJudge::step_of(const Forest& forest, const Join& join, const GroupEvidence& evidence) const {
    return {join, evidence, score_of(evidence) + priors_.odds(forest, join), 0, 0, {}};
}

Step StepJudge::weigh(const Forest& forest, const Join& join) {
    return step_of(forest, join, evidence_->weigh(forest, join));
}

GroupEvidence StepJudge::evidence_for_rival(const Forest& forest, const Join& join) {
    // Of 742 ways that two sightings put below this, all of them together brought none above -23.
    constexpr double kBeyondHope = -3 * kThreshold;
    const GroupEvidence glance = evidence_->weigh(forest, join, 2);
    return score_of(glance) < kBeyondHope ? glance : evidence_->weigh(forest, join);
}

std::vector<Step> StepJudge::weigh_ways(const Forest& forest, const IndexPair& scans) {
    std::vector<Step> steps;
    double best = 0;
    // Further scans seldom add more to a pose than this, or than they have added to another.
    double gain = 2 * kThreshold;
    for (const std::size_t way : ways_between(forest, scans)) {
        Option& option = options_[way];
        const double hope = option.pair_score + priors_.odds(option.join) + gain + allowance();
        if (!steps.empty() && hope < best - kThreshold) continue;
        steps.push_back(steps.empty() ? weigh(forest, option.join)
                                      : step_of(forest, option.join, evidence_for_rival(forest, option.join)));
        best = std::max(best, steps.back().score - stacking_doubt(steps.back().evidence));
        gain = std::max(gain, score_of(steps.back().evidence) - option.pair_score);
        // An option stands for all that lie near it. If not even its own pair bears it out, it must make way for them.
        if (steps.back().score >= -kThreshold || option.pair_score < kThreshold) continue;
        const double by_pair = score_alone(option.join);
        if (by_pair >= -kThreshold) continue;
        option.pair_score = option.sureness = by_pair;
        return weigh_ways(forest, scans);
    }
    const std::vector<Step> all = steps;
    const auto falls = [&](const Step& step) {
        return std::any_of(all.begin(), all.end(), [&](const Step& other) { return is_outranked(step, other); });
    };
    steps.erase(std::remove_if(steps.begin(), steps.end(), falls), steps.end());
    const auto worth = [&](const Step& step) { return step.score - (has_twins_ ? stacking_doubt(step.evidence) : 0); };
    std::stable_sort(steps.begin(), steps.end(), [&](const Step& a, const Step& b) { return worth(a) > worth(b); });
    return steps;
}

std::size_t StepJudge::meet_rivals(const Forest& forest, std::vector<Step>& steps) {
    Step& leader = steps[0];
    const double doubt = stacking_doubt(leader.evidence);
    leader.margin = leader.score - (has_twins_ ? doubt : 0) - search_doubt(leader);
    leader.favour = doubt > 0 ? 0 : INFINITY;
    leader.rivals.clear();
    std::size_t gravest = 0;
    for (std::size_t k = 1; k < steps.size() && leader.score >= kThreshold; ++k) {
        // A pose that its own pair proves stays a rival until the site plainly refutes it: an inexact join among its
        // neighbours can cost it a few conflicts.
        const Step& other = steps[k];
        const Join& join = other.join;
        const double rival = other.score < -kThreshold ? other.score : std::max(other.score, score_alone(join));
        const double walk = priors_.doubt(forest, join) - priors_.doubt(forest, leader.join);
        const double spots = doubt > 0 ? -kSameSpotCost : stacking_doubt(other.evidence) > 0 ? kSameSpotCost : 0;
        const double favour = odds_of(leader) - odds_of(other) + walk + spots;
        // If the scans fit elsewhere too, the site has twins, and one laid on another would land just as fully.
        double margin = leader.score - rival + walk;
        if (rival > 0) margin += doubt > 0 ? -doubt : stacking_doubt(other.evidence);
        if (are_storeys_apart(forest, leader, other)) {
            const double as_copies = favour + lead_among_copies(leader.evidence, other.evidence);
            margin = doubt > 0 ? std::min(margin, as_copies) : as_copies;
        }
        if (margin < kThreshold || rival >= kThreshold) margin += evidence_->contest(forest, leader.join, join);
        if (margin < kThreshold) {
            leader.favour = std::min(leader.favour, favour);
            leader.rivals.insert(margin < leader.margin ? leader.rivals.begin() : leader.rivals.end(), join);
        }
        if (margin >= leader.margin) continue;
        leader.margin = margin;
        gravest = k;
    }
    return gravest;
}

Step StepJudge::best_step(const Forest& forest, const IndexPair& scans) {
    constexpr int kMostUpsets = 2;
    std::vector<Step> steps = weigh_ways(forest, scans);
    for (int upsets = 0;; ++upsets) {
        const std::size_t gravest = meet_rivals(forest, steps);
        if (gravest == 0 || steps[0].margin >= 0 || upsets == kMostUpsets) return steps[0];
        std::swap(steps[0], steps[gravest]);
    }
}

bool StepJudge::both_reach(Forest forest, const Join& first, const Join& second, double score) {
    for (const Join& join : {first, second}) {
        const Step step = weigh(forest, join);
        if (step.score < score || stacking_doubt(step.evidence) > 0) return false;
        forest.add(join);
    }
    return true;
}

bool StepJudge::meet_twin_elsewhere(const Forest& forest, Step& step) {
    const Join& join = step.join;
    const auto is_a_side = [&](std::size_t scan) {
        return !forest.apart({scan, join.scans.first}) || !forest.apart({scan, join.scans.second});
    };
    Forest joined = forest;
    joined.add(join);
    for (const Option& option : options_) {
        const IndexPair& scans = option.join.scans;
        if (option.pair_score + allowance() < kThreshold || is_a_side(scans.first) == is_a_side(scans.second)) continue;
        // The two exclude each other only if the other side has something to say of it.
        const std::size_t host = is_a_side(scans.first) ? scans.first : scans.second;
        const auto is_other_side = [&](std::size_t scan) { return is_a_side(scan) && forest.apart({scan, host}); };
        const auto has_a_say = [&](const Sighting& sighting) {
            return is_other_side(sighting.scans.first) || is_other_side(sighting.scans.second);
        };
        const std::vector<Sighting> witnesses = evidence_->witnesses(joined, option.join);
        if (std::none_of(witnesses.begin(), witnesses.end(), has_a_say)) continue;
        // It is a twin if the one side takes it about as readily, and the two sides together refute it.
        const Step twin = step_of(forest, option.join, evidence_for_rival(forest, option.join));
        const double alone = score_of(twin.evidence);
        if (alone < kThreshold || is_outranked(twin, step)) continue;
        // Other scans see more or less of one place by where they stand. Past an ample proof, that favours neither.
        const double surplus = std::max(alone - std::max(score_of(step.evidence), kAmpleProof), 0.0);
        const double lead = step.score - (twin.score - surplus);
        const double walk = priors_.odds_against(forest, join, twin.join) + priors_.doubt(forest, twin.join) -
                            priors_.doubt(forest, join);
        if (lead + walk >= kThreshold) continue;
        // Where twins are known, it is enough that they no longer prove it, or that it would then share a spot.
        const GroupEvidence with_both = evidence_for_rival(joined, option.join);
        const double together = score_of(with_both);
        const bool stacks = has_twins_ && stacking_doubt(with_both) > 0;
        const bool refuted = together < (has_twins_ ? std::min<double>(alone - kThreshold, kThreshold) : -kThreshold);
        if (!refuted && (!stacks || stacking_doubt(twin.evidence) > 0)) continue;
        const bool shares_spot = !refuted || (has_twins_ && stacking_doubt(twin.evidence) > 0);
        const double odds = walk + (shares_spot ? kSameSpotCost : 0);
        const double margin = lead + odds;
        if (margin >= kThreshold) continue;
        // Nor is it one if its two groups would clearly rather join in another way. If they only lean to that, this
        // step would settle it for them, and two twins could end in each other's places.
        const Step best = best_step(forest, scans);
        std::vector<Join> ways = best.rivals;
        ways.push_back(best.join);
        const auto is_it = [&](const Join& way) { return is_same_way(forest, way, option.join); };
        const auto others_end = std::remove_if(ways.begin(), ways.end(), is_it);
        if (others_end == ways.end()) continue;
        // Or, if it was scanned later, about as readily in a way that leaves the step its place.
        const auto leaves_room = [&](const Join& way) {
            const GroupEvidence evidence = evidence_->weigh(joined, way);
            return score_of(evidence) >= kThreshold && stacking_doubt(evidence) == 0;
        };
        if (priors_.comes_first(forest, join, option.join) && std::any_of(ways.begin(), others_end, leaves_room)) {
            continue;
        }
        step.margin = margin;
        step.favour = std::min(step.favour, odds_of(step) - odds_of(twin) + odds);
        step.rivals.insert(step.rivals.begin(), option.join);
        return true;
    }
    return false;
}

}  // namespace gravreg::site
