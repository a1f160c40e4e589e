// Finds the best way to join two groups, and how it stands against the other ways and against twins elsewhere.
#pragma once

#include "site/survey/priors.hpp"
#include "site/survey/site_constants.hpp"
#include "site/survey/site_evidence.hpp"

namespace gravreg::site {

struct Step {
    Join join;
    GroupEvidence evidence;
    double score = 0;          ///< log odds against "these groups share nothing", with the priors
    double margin = 0;         ///< against that and every rival
    double favour = 0;         ///< the least by which the priors alone put it ahead of those below
    std::vector<Join> rivals;  ///< those too good to rule out, the gravest first

    /// Whether it has rivals, but leads them all, and the priors are on its side.
    bool is_favoured() const { return margin > 0 && !rivals.empty() && favour > kOrderOdds / 2; }
};

/// A candidate of some pair's search.
struct Option {
    Join join;
    double pair_score;
    double sureness;  ///< mostly, how little spoke against it
};

/// Its copies share the evidence, and each can serve a thread of its own.
class StepJudge {
public:
    StepJudge(Workbench& bench, const Priors& priors);

    /// Takes in the candidates of the attempts that are new. Returns whether any is worth weighing.
    bool collect_options();
    const std::vector<Option>& options() const { return options_; }

    /// From now on, a step that lays one scan on another must be proven without those two.
    void expect_twins() { has_twins_ = true; }
    bool has_twins() const { return has_twins_; }
    /// The steps that were taken show how much change is usual at this site. One that is on trial has no say.
    void learn_from(const std::map<IndexPair, Step>& taken, const std::optional<IndexPair>& on_trial = std::nullopt);
    /// Before those steps are dropped. Wherever their scans belong, they have shown how busy the site is.
    void remember_change() { expected_rate_ = loose_rate(); }
    /// The share of each loose conflict that counts nothing, as more comes and goes here than a pair allows for.
    double excused() const;

    /// In log odds, without the priors.
    double score_of(const GroupEvidence& evidence) const;
    /// By the join's own two scans, without their groups.
    double score_alone(const Join& join);
    /// The two scans are in different groups, and some option joins those.
    Step best_step(const Forest& forest, const IndexPair& scans);
    /// Looks for a pair that puts either side of a step on a third group instead, and makes it the gravest rival.
    bool meet_twin_elsewhere(const Forest& forest, Step& step);
    /// Whether two joins, one taken after the other, each have this score without laying a scan on another.
    bool both_reach(Forest forest, const Join& first, const Join& second, double score);
    bool is_same_way(const Forest& forest, const Join& a, const Join& b) const;

    void save() { evidence_->save(); }

private:
    /// Of loose conflicts for each hit, in the steps so far. It is never less than in a quiet site.
    double loose_rate() const;
    /// About the most that a pair's score gains by what is excused. Rivals must be given the same chance as the leader.
    double allowance() const;
    /// Whether further scans could make it a rival.
    bool is_hopeful(const Option& option) const;
    /// What a join loses against a twin, if it would put scans on one spot: their hits, and the odds against that.
    double stacking_doubt(const GroupEvidence& evidence) const;
    /// The threshold allows for the poses that one pair tries. A pose that its pair cannot prove, and that no prior
    /// singles out, is the best of those at every station, and loses the logarithm of their number.
    double search_doubt(const Step& step) const;
    /// Scans laid on their twins land more fully than at any free place, and that says nothing. So among twins, a free
    /// place that the scans prove beats such a step by the priors alone, if those suffice.
    bool is_outranked(const Step& step, const Step& by) const;
    /// Whether two ways are both amply proven, one above the other, so that the building has that place twice.
    bool are_storeys_apart(const Forest& forest, const Step& a, const Step& b) const;
    /// The way that sees more has more hits, and more of what moved too. So one leads only by the least that the
    /// scores, the rates of conflict and the numbers of conflicts all show.
    double lead_among_copies(GroupEvidence a, GroupEvidence b) const;
    /// What the priors gave it.
    double odds_of(const Step& step) const { return step.score - score_of(step.evidence); }
    /// Without its margin and rivals.
    Step step_of(const Forest& forest, const Join& join, const GroupEvidence& evidence) const;
    Step weigh(const Forest& forest, const Join& join);
    /// Most rivals lay whole groups across each other, and the first sightings are enough to refute them.
    GroupEvidence evidence_for_rival(const Forest& forest, const Join& join);
    /// Of two forms of one way. One that was searched for has the say over a guess. A pair that can slide stops
    /// anywhere near the truth, however broadly it fits, and the fine fit does not bring it back. So where they differ,
    /// a pair that proved its pose has the say over that.
    bool is_firmer(const Forest& forest, const Join& join, const Join& than) const;
    /// The distinct ways to join the two groups of `scans`, the likeliest first. Each is given by its broadest option,
    /// unless another is firmer.
    std::vector<std::size_t> ways_between(const Forest& forest, const IndexPair& scans) const;
    /// Those ways that are worth weighing, the best first.
    std::vector<Step> weigh_ways(const Forest& forest, const IndexPair& scans);
    /// Sets the margin and the rivals of the first step. Returns the number of its gravest rival, or 0.
    std::size_t meet_rivals(const Forest& forest, std::vector<Step>& steps);

    Workbench& bench_;
    const Priors& priors_;
    std::shared_ptr<SiteEvidence> evidence_;
    std::shared_ptr<const Forest> unjoined_;
    std::vector<Option> options_;
    std::size_t attempts_seen_ = 0;
    GroupEvidence usual_;
    double expected_rate_ = kQuietRate;  ///< of loose conflicts, before any step
    bool has_twins_ = false;
};

}  // namespace gravreg::site
