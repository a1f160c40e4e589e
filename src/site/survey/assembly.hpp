// Joins scans into groups, the surest step first, by what the groups say of each other.
#pragma once

#include "site/survey/priors.hpp"
#include "site/survey/site_evidence.hpp"

namespace gravreg::site {

/// The best way to join two groups, and how it stands.
struct Step {
    Join join;
    GroupEvidence evidence;
    double score = 0;          ///< log odds against "these groups share nothing", with the priors
    double margin = 0;         ///< against that and every rival
    std::vector<Join> rivals;  ///< those too good to rule out, the gravest first
};

class Assembly {
public:
    explicit Assembly(Workbench& bench);

    Priors& priors() { return priors_; }
    const Priors& priors() const { return priors_; }
    const Forest& forest() const { return forest_; }
    /// The margin with which a join of the forest was taken.
    double margin_of(const IndexPair& scans) const { return taken_.at(scans).margin; }
    /// The best step between each two groups that are still apart, if any was worth weighing.
    std::vector<Step> refused_steps() const;
    bool is_complete() const { return forest_.joins().size() + 1 >= priors_.order().size(); }

    /// Takes every step that the attempts so far prove. Undoes one that the grown site no longer bears out.
    void grow();
    void clear();

private:
    struct Option {
        Join join;
        double pair_score;
        double rank;  ///< how sure it looked when it was last weighed
    };

    void collect_options();
    double score_of(const GroupEvidence& evidence) const;
    /// How much of the score comes from scans that would stand on one spot.
    double stacking_gain(const GroupEvidence& evidence) const;
    /// The distinct ways to join the two groups of `scans`, the likeliest first.
    std::vector<std::size_t> ways_between(const IndexPair& scans) const;
    /// By the join's own two scans, without their groups.
    double score_alone(const Join& join);
    Step best_step(const IndexPair& scans);
    void take(const Step& step);
    void take_sure_steps();
    /// A pair that puts either side of a join, which is not in the forest, on a third group instead.
    std::optional<IndexPair> twin_elsewhere(const Join& join, double score);
    bool undo_doubtful_steps();

    Workbench& bench_;
    Priors priors_;
    SiteEvidence evidence_;
    Forest forest_;
    std::vector<Option> options_;
    std::size_t attempts_seen_ = 0;
    std::map<IndexPair, Step> taken_;
    std::map<IndexPair, Step> refused_;  ///< by the groups' first scans
    std::set<IndexPair> undone_;
};

}  // namespace gravreg::site
