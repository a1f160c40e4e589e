#include "pipeline/search.hpp"

#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/doorways.hpp"
#include "pipeline/judge/rivals.hpp"
#include "pipeline/refine/fine_fit.hpp"

namespace gravreg {

Outcome search_pose(const Pair& pair, const AlignTask& task, Timings& timings) {
    Outcome outcome;
    // A pose that is only to be fitted was proven by other pairs, which may see far more of a tunnel's relief.
    const bool may_slide = task.efforts > 0 || !task.fit;
    CandidateSet candidates(pair, timings, may_slide);
    const auto ask = [&](Proposer propose, int effort = 0) {
        Proposal proposal = propose({pair, effort, candidates.leader(), timings, candidates.contested()});
        if (proposal.solver_run) outcome.solver_run = proposal.solver_run;
        return proposal;
    };
    const auto challenge_leader = [&] {
        while (candidates.has_new_leader()) {
            candidates.add({ask(propose_from_symmetries), ask(propose_slides), ask(propose_from_relief)});
            candidates.add({ask(propose_from_conflicts)});
        }
    };

    if (task.given) candidates.impose(*task.given);
    for (int effort = 0; effort < task.efforts; ++effort) {
        const Proposal from_features = ask(propose_from_features, effort);
        if (pair.settings.paper_method) {
            candidates.impose(from_features);
        } else {
            candidates.add({from_features, ask(propose_from_plan, effort), ask(propose_from_terrain, effort)});
            if (candidates.best_score() < judge::kThreshold / 2)
                candidates.add({ask(propose_through_doorways, effort)});
        }
        challenge_leader();
        if (pair.settings.paper_method || is_settled(candidates.ranking())) break;
    }

    outcome.ranking = candidates.ranking();
    if (!outcome.ranking.empty() && may_slide) {
        const StageTimer timer(timings, "verify");
        weigh_on_relief(pair, outcome.ranking[0]);
    }
    outcome.judgement = judge_ranking(outcome.ranking);
    if (outcome.ranking.empty()) return outcome;
    WeighedPose& leader = outcome.ranking[0];
    if (leader.solver_run) outcome.solver_run = leader.solver_run;
    if (task.fit && leader.score > task.least_to_fit) {
        const StageTimer timer(timings, "refine");
        const FineFit fine = fit_finely(pair, leader.pose);
        leader.pose = fine.pose;
        outcome.fit = fine.fit;
    }
    return outcome;
}

}  // namespace gravreg
