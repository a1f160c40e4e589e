// The search for a pair's pose: cheap sources of hypotheses first, and dearer ones only while there is doubt.
#pragma once

#include "pipeline/alignment.hpp"
#include "pipeline/judge/verdict.hpp"

namespace gravreg {

struct Outcome {
    std::vector<WeighedPose> ranking;  ///< the judged pose, finely fitted, and then its rivals, the gravest first
    Judgement judgement;
    Fit fit;
    /// The run that proposed the judged pose, or else the last one; null if the solver never ran.
    std::shared_ptr<const SolverRun> solver_run;
};

/// The task's given pose joins the local frames.
Outcome search_pose(const Pair& pair, const AlignTask& task, Timings& timings);

}  // namespace gravreg
