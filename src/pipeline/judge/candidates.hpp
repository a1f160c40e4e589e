// Refines hypotheses, weighs them on the scans, and ranks the distinct poses that come out.
#pragma once

#include "pipeline/judge/contest.hpp"
#include "pipeline/judge/evidence.hpp"
#include "pipeline/propose/hypothesis.hpp"

namespace gravreg {

struct WeighedPose {
    Pose pose;
    Evidence evidence;
    /// The log odds against "these scans share nothing": the evidence's, less what a contest with the leader took.
    double score;
    Hypothesis origin;                            ///< what it was first refined from
    std::shared_ptr<const SolverRun> solver_run;  ///< that proposed it, if one did
    std::shared_ptr<const Conflicts> conflicts;   ///< once a contest has needed them
    double holding = 0;                           ///< its holding_odds, from then on
};

/// In a tunnel, a slide can beat all others and yet be wrong, if the true one was not found. Its relief shows that.
/// This is for the last leader only: were all weighed so, the slides that bring no relief into view would lead.
void weigh_on_relief(const Pair& pair, WeighedPose& leader);

class CandidateSet {
public:
    /// With `may_slide`, each pose in a tunnel is settled on the relief.
    CandidateSet(const Pair& pair, Timings& timings, bool may_slide)
        : pair_(pair), timings_(timings), may_slide_(may_slide) {}

    /// Every hypothesis gets a cheap trial on a few samples, and the most promising a full one.
    void add(const std::vector<Proposal>& proposals);
    /// Makes this pose the leader from now on, whatever its rivals score.
    void impose(const Pose& given);
    /// The same for the first hypothesis, if there is one; but it is only a rival to a pose that was imposed before.
    void impose(const Proposal& proposal);
    /// Whether a pose that beats "nothing shared" has taken the lead for the first time; only a few times between
    /// two searches, as a pose that is free to slide could go on for ever.
    bool has_new_leader();

    /// The leader, and then its rivals, the gravest first.
    const std::vector<WeighedPose>& ranking() const { return ranking_; }
    std::optional<Pose> leader() const { return ranking_.empty() ? std::nullopt : std::optional(ranking_[0].pose); }
    /// The leader's, or 0 without one.
    double best_score() const { return ranking_.empty() ? 0 : ranking_[0].score; }
    /// The conflicts of the leader and of its gravest rival, where a contest has needed them.
    std::vector<std::shared_ptr<const Conflicts>> contested() const;

private:
    /// By one run of ICP. It sets the evidence, but not the score.
    WeighedPose fitted(WeighedPose candidate, float reach) const;
    WeighedPose refined(WeighedPose candidate, float reach) const;
    /// Ranks anew, and weighs the leader's close rivals against it on dense points.
    void contest();
    /// Drops each near rival from which the score rises all the way to the leader: it is that pose, not yet converged.
    void converge();
    bool distinct(const Pose& a, const Pose& b) const;
    /// Sorts all from `first` on, and merges each pose that is not distinct from one before it.
    void rank(std::vector<WeighedPose>& candidates, std::size_t first, std::size_t most) const;

    const Pair& pair_;
    Timings& timings_;
    bool may_slide_;
    bool imposed_ = false;
    int upsets_ = 0;
    std::vector<Pose> announced_;
    std::vector<WeighedPose> ranking_;
};

}  // namespace gravreg
