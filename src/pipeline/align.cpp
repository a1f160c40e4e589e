#include "pipeline/align.hpp"

#include "base/parallel.hpp"
#include "pipeline/explain.hpp"
#include "pipeline/hints.hpp"
#include "pipeline/judge/constants.hpp"
#include "pipeline/refine/fine_fit.hpp"
#include "pipeline/refine/overlap.hpp"
#include "pipeline/refine/plane_equations.hpp"
#include "pipeline/search.hpp"

namespace gravreg {
namespace {

/// How far an unrefined pose may lie from the refined one, and still be called aligned.
constexpr float kMostUnrefinedVoxels = 2.5F;
constexpr double kMostUnrefinedDeg = 1.8;

/// The smaller scan moves, whichever the user named first, so a swap changes nothing but the direction of the answer.
bool moves(const Scan& scan, const Scan& other) {
    const float voxel = std::max(scan.model().pyramid().surface().voxel, other.model().pyramid().surface().voxel);
    const auto rank = [&](const Scan& of) {
        return std::make_pair(of.model().pyramid().at(voxel).points.size(), of.model().pyramid().digest());
    };
    return rank(scan) <= rank(other);
}

/// Between the user's frames and the pair's.
struct Frames {
    Pose moving;  ///< file from local
    Pose fixed;
    bool source_moves;

    Pose to_files(const Pose& local) const {
        const Pose pose = fixed * local * moving.inverse();
        return source_moves ? pose : pose.inverse();
    }
    Pose to_locals(const Pose& pose) const { return fixed.inverse() * (source_moves ? pose : pose.inverse()) * moving; }
    Pose target_from_fixed(const Pose& local) const { return source_moves ? fixed : moving * local.inverse(); }
};

Fit moved_fit(Fit fit, const Pose& pose) {
    Matrix6d turn = Matrix6d::Zero();
    turn.topLeftCorner<3, 3>() = turn.bottomRightCorner<3, 3>() = pose.linear();
    fit.information = turn * fit.information * turn.transpose();
    fit.centre = pose * fit.centre;
    fit.weakest_axis = pose.linear() * fit.weakest_axis;
    return fit;
}

/// A pose from a file may be rounded, and a rotation that is not quite one would stay so through the refinement. The
/// correction leaves `pivot` where it was, which matters far from the origin.
Pose made_rigid(const Pose& pose, const Eigen::Vector3d& pivot) {
    Pose rigid = Pose::Identity();
    rigid.linear() = Eigen::Quaterniond(pose.linear()).normalized().toRotationMatrix();
    rigid.translation() = pose * pivot - rigid.linear() * pivot;
    return rigid;
}

bool near_enough(const Pair& pair, const Pose& unrefined, const Pose& refined) {
    return separation(pair.moving.view(), unrefined, refined) < kMostUnrefinedVoxels * pair.voxel &&
           rotation_error_deg(unrefined, refined) < kMostUnrefinedDeg;
}

/// The solver's own pose, if it stands for the verified one; else the verified one without its tilt.
Pose four_dof_pose(const Pair& pair, const Outcome& outcome) {
    const WeighedPose& best = outcome.ranking.front();
    const Pose& proposed = best.origin.pose;
    const bool from_solver = best.origin.source == Source::kSolver;
    if (from_solver && pair.settings.paper_method) return proposed;
    if (from_solver && tilt_deg(proposed) < 1e-6 && near_enough(pair, proposed, best.pose)) return proposed;
    const Eigen::Vector3d& centre = outcome.fit.centre;
    const double yaw = std::atan2(best.pose(1, 0) - best.pose(0, 1), best.pose(0, 0) + best.pose(1, 1));
    return Eigen::Translation3d(centre) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()) *
           Eigen::Translation3d(-(best.pose.inverse() * centre));
}

/// Puts the 4-DOF pose in the leader's place, with its own figures.
void leave_unrefined(const Pair& pair, Outcome& outcome) {
    const Pose pose = four_dof_pose(pair, outcome);
    Pose& refined = outcome.ranking.front().pose;
    if (outcome.judgement.cause == Cause::kNone && !near_enough(pair, pose, refined)) {
        outcome.judgement.cause =
            tilt_deg(refined) > kMostUnrefinedDeg / 2 ? Cause::kUnrefinedTilt : Cause::kUnrefinedFar;
    }
    refined = pose;
    outcome.fit = measure_fit(pair, pose);
}

void add_solver_figures(const SolverRun& run, const Pair& pair, bool source_moves, Alignment& alignment) {
    alignment.feature_voxel = pair.fixed.pyramid().in_double(run.voxel);
    alignment.matches = run.moving.size() / 3;
    alignment.inliers = run.inliers;
    alignment.upper_bound = run.upper_bound;
    alignment.source_matches = source_moves ? run.moving : run.fixed;
    alignment.target_matches = source_moves ? run.fixed : run.moving;
    if (pair.settings.paper_method) alignment.voxel = alignment.feature_voxel;
}

Alignment describe(const Outcome& outcome, const Pair& pair, const Frames& frames) {
    Alignment alignment;
    alignment.cause = outcome.judgement.cause;
    alignment.verdict = verdict_of(alignment.cause);
    alignment.margin = outcome.judgement.margin;
    alignment.voxel =
        (pair.fixed.view().voxel == pair.voxel ? pair.fixed : pair.moving).pyramid().in_double(pair.voxel);
    if (outcome.solver_run) add_solver_figures(*outcome.solver_run, pair, frames.source_moves, alignment);
    for (const WeighedPose& weighed : outcome.ranking) {
        const Evidence& evidence = weighed.evidence;
        alignment.candidates.push_back({frames.to_files(weighed.pose), weighed.score, evidence.support,
                                        evidence.conflict(), weighed.score >= judge::kThreshold,
                                        source_name(weighed.origin.source)});
    }
    if (outcome.ranking.empty()) return alignment;
    const WeighedPose& best = outcome.ranking.front();
    // Going through the local frames would round the solver's own pose.
    if (pair.settings.paper_method && !pair.settings.refine && best.solver_run && best.solver_run->pose) {
        alignment.candidates.front().pose = *best.solver_run->pose;
    }
    alignment.pose = alignment.candidates.front().pose;
    alignment.overlap = overlap_share(pair, best.pose);
    alignment.tilt_deg = tilt_deg(best.pose);
    alignment.fit = moved_fit(outcome.fit, frames.target_from_fixed(best.pose));
    return alignment;
}

}  // namespace

Alignment align_scans(const Scan& source, const Scan& target, const Settings& settings, Timings& timings,
                      const AlignTask& task) {
    {
        const StageTimer timer(timings, "prepare");
        const std::array<ScanModel*, 2> models{&source.model(), &target.model()};
        parallel_for(2, settings.threads, 1, [&](std::size_t i) { models[i]->prepare(settings.threads); });
    }
    const bool source_moves = settings.paper_method || moves(source, target);
    const Pair pair((source_moves ? source : target).model(), (source_moves ? target : source).model(), settings);
    const Frames frames{pair.moving.pyramid().file_from_local(), pair.fixed.pyramid().file_from_local(), source_moves};
    AlignTask local = task;
    if (task.given) local.given = frames.to_locals(made_rigid(*task.given, source.file_from_local().translation()));

    Outcome outcome;
    if (source.facts().points > 0 && target.facts().points > 0) {
        outcome = search_pose(pair, local, timings);
    } else {
        outcome.judgement.cause = Cause::kNoPoints;
    }

    const StageTimer timer(timings, "verify");
    if (!settings.refine && !outcome.ranking.empty()) leave_unrefined(pair, outcome);
    Alignment alignment = describe(outcome, pair, frames);
    alignment.hints = find_hints(source, target, settings, alignment.verdict == Verdict::kAligned);
    explain(alignment, settings);
    return alignment;
}

}  // namespace gravreg
