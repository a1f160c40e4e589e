// Joins scans into groups, the surest step first, and undoes a step that the grown site no longer bears out.
#pragma once

#include "site/survey/step_judge.hpp"

namespace gravreg::site {

class Assembly {
public:
    explicit Assembly(Workbench& bench);

    const Priors& priors() const { return priors_; }
    const Forest& forest() const { return forest_; }
    /// The margin with which a join of the forest was taken.
    double margin_of(const IndexPair& scans) const { return taken_.at(scans).margin; }
    /// The best step between each two groups that are still apart, if any was worth weighing.
    std::vector<Step> refused_steps() const;
    /// Those of them that are amply proven, and refused only as they fit a storey higher or lower too.
    std::vector<Step> steps_on_stairs() const;
    /// Whether the site has shown that its places can be taken for each other.
    bool has_twins() const { return judge_.has_twins(); }
    /// Among twins, little may be proven without the order, so the joins from before they were known count too.
    bool is_order_shown() const { return order_was_shown_ || priors_.is_order_shown(forest_, priors_.order().size()); }
    bool is_complete() const { return forest_.joins().size() + 1 >= priors_.order().size(); }
    /// Whether the site is busy, and two scans of one group pass this score as they lie, once that is allowed for.
    bool excuses(const IndexPair& scans, double score);

    /// Joins a large site stretch by stretch, so that the order and any twins that the first ones show already count
    /// for the rest, which would otherwise be weighed once without them and once with.
    void follow_walk();
    /// Takes every step that the attempts so far prove.
    void grow();
    void reverse_order();
    /// From now on it counts, and so may settle the joins that failed without it.
    void trust_order();
    /// Drops every join, and from now on takes steps with no regard to the order of the scans.
    void abandon_order();

private:
    /// What the site says of a join now.
    struct Review {
        bool stands = true;
        std::optional<Step> more_exact;  ///< a form of one that stands, to take its place
        IndexPair rival;                 ///< of one that does not: the pair that puts its scans elsewhere, if one does
        bool shows_twins = false;
    };

    void clear();
    /// Steps far apart in the order have nothing to say of each other, so they are taken a stretch at a time, while the
    /// scans of that stretch are in memory.
    std::size_t stretch_of(const IndexPair& scans) const;
    /// Of the options up to a stretch that are not waiting, and whose groups have not been refused.
    const Option* surest_option(const std::vector<bool>& waiting, std::size_t last_stretch) const;
    void take(const Step& step);
    void take_out(const IndexPair& scans);
    /// Those with the full margin; and on trial, also those that lead and that the priors favour.
    void take_steps(bool on_trial, std::size_t last_stretch = SIZE_MAX);
    /// Twins can hold each other up: each has a rival at the other's place for as long as that is empty. So the steps
    /// that the walk favours are taken on trial, and those stay that have the full margin among the others.
    void take_steps_together();
    /// Whether the forest refutes a pose that its pair was sure of, or that lays one scan well on another.
    bool refutes_a_pair() const;
    /// Whether the site has come to show that its places can be taken for each other.
    bool shows_twins() const;
    /// Any step so far may have been a guess.
    void start_again_among_twins();
    /// Less than a step needs, so that a small change undoes nothing. Among twins, a rival that has come close is real.
    double margin_to_stand() const;
    /// Weighs a join again, as the forest is now.
    Review review(const IndexPair& scans) const;
    /// Weighs a scan against all the rest.
    bool stands_alone(std::size_t scan) const;
    /// Of `weakest` and the joins that lead from one end to the other.
    std::optional<IndexPair> weakest_join(const IndexPair& ends, std::optional<IndexPair> weakest) const;
    /// A refused step and its rival close a loop. If both hold without the weakest join along it, that one is their
    /// rival, and must beat one of them.
    bool undo_blocking_joins();
    bool undo_doubtful_steps();
    bool undo_doubtful_joins(std::size_t stretch);
    /// A scan in the wrong room can have others joined to it, and then none of its joins is doubtful by itself.
    bool undo_doubtful_scans(std::size_t stretch);
    void undo(const IndexPair& scans);
    /// Whether it may speak against other steps, but not be taken.
    bool is_only_a_rival(const Forest& forest, const Join& join) const;

    Workbench& bench_;
    Priors priors_;
    StepJudge judge_;
    Forest forest_;
    std::map<IndexPair, Step> taken_;
    std::map<IndexPair, Step> refused_;  ///< by the groups' first scans
    std::set<Join::Name> undone_;
    std::map<Join::Name, std::size_t> barred_;  ///< undone twice, with the pairs across it then
    bool is_settled_ = false;  ///< every join stood its last review, and the priors have not changed since
    bool order_was_shown_ = false;
    bool order_abandoned_ = false;
};

}  // namespace gravreg::site
