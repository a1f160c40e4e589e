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
    /// Whether the site has shown that its places can be taken for each other.
    bool has_twins() const { return has_twins_; }
    /// Among twins, little may be proven without the order, so the joins from before they were known count too.
    bool is_order_shown() const { return order_was_shown_ || priors_.is_order_shown(forest_); }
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
    /// What a join loses against a twin, if it would put scans on one spot: their hits, and the odds against that.
    double stacking_doubt(const GroupEvidence& evidence) const;
    bool is_same_way(const Join& a, const Join& b) const;
    /// The distinct ways to join the two groups of `scans`, the likeliest first.
    std::vector<std::size_t> ways_between(const IndexPair& scans) const;
    /// By the join's own two scans, without their groups.
    double score_alone(const Join& join);
    Step best_step(const IndexPair& scans);
    void take(const Step& step);
    void take_sure_steps();
    /// Looks for a pair that puts either side of a step on a third group instead, and makes it the gravest rival.
    bool meet_twin_elsewhere(Step& step);
    /// Whether the forest refutes a pose that its pair was sure of, or that lays one scan well on another.
    bool refutes_a_pair() const;
    /// Any step so far may have been a guess.
    void start_again_among_twins();
    /// Less than a step needs, so that a small change undoes nothing. Among twins, a rival that has come close is real.
    double margin_to_stand() const;
    bool undo_doubtful_steps();
    /// A scan in the wrong room can have others joined to it, and then none of its joins is doubtful by itself.
    bool undo_doubtful_scans();
    void undo(const IndexPair& scans);

    Workbench& bench_;
    Priors priors_;
    SiteEvidence evidence_;
    Forest forest_;
    std::vector<Option> options_;
    std::size_t attempts_seen_ = 0;
    std::map<IndexPair, Step> taken_;
    std::map<IndexPair, Step> refused_;  ///< by the groups' first scans
    std::set<IndexPair> undone_;
    std::set<IndexPair> barred_;
    bool order_was_shown_ = false;
    bool has_twins_ = false;  ///< from then on, each step meets its twins elsewhere before it is taken
};

}  // namespace gravreg::site
