#include "pipeline/align.hpp"

#include "pipeline/explain.hpp"
#include "pipeline/parallel.hpp"
#include "pipeline/plane_equations.hpp"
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
    return separation(pair, unrefined, refined) < kMostUnrefinedVoxels * pair.voxel &&
           rotation_error_deg(unrefined, refined) < kMostUnrefinedDeg;
}

/// The solver's own pose, if it stands for the verified one; else the verified one without its tilt.
Pose four_dof_pose(const Pair& pair, const Contender& best, const Eigen::Vector3d& centre) {
    if (tilt_deg(best.guess) < 1e-6 && near_enough(pair, best.guess, best.pose)) return best.guess;
    const double yaw = std::atan2(best.pose(1, 0) - best.pose(0, 1), best.pose(0, 0) + best.pose(1, 1));
    return Eigen::Translation3d(centre) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()) *
           Eigen::Translation3d(-(best.pose.inverse() * centre));
}

void leave_unrefined(const Pair& pair, const Outcome& outcome, const Frames& frames, Alignment& alignment) {
    const Contender& best = outcome.contenders.front();
    const Pose pose = four_dof_pose(pair, best, outcome.fit.centre);
    alignment.pose = frames.to_files(pose);
    if (alignment.verdict != Verdict::kAligned || near_enough(pair, pose, best.pose)) return;
    alignment.verdict = Verdict::kFailed;
    alignment.reason = "The scans are tilted by " + short_number(alignment.tilt_deg) +
                       " degrees against each other, so no 4-DOF pose aligns them.";
    alignment.advice = "Leave out --no-refine.";
}

Alignment align(const Scan& source, const Scan& target, const Settings& settings, Timings& timings, SearchTask task) {
    {
        const StageTimer timer(timings, "prepare");
        const std::array<ScanModel*, 2> models{&source.model(), &target.model()};
        parallel_for(models[0] == models[1] ? 1 : 2, settings.threads, 1, [&](std::size_t i) { models[i]->prepare(); });
    }
    const bool source_moves = moves(source, target);
    ScanModel& moving = (source_moves ? source : target).model();
    ScanModel& fixed = (source_moves ? target : source).model();
    const Pair pair{moving, fixed, std::max(moving.pyramid().surface().voxel, fixed.pyramid().surface().voxel),
                    settings};
    const Frames frames{moving.pyramid().file_from_local(), fixed.pyramid().file_from_local(), source_moves};
    if (task.given) task.given = frames.to_locals(made_rigid(*task.given, source.file_from_local().translation()));

    const bool has_points = source.facts().points > 0 && target.facts().points > 0;
    const Outcome outcome = has_points ? search_pose(pair, task, timings) : Outcome{};

    Alignment alignment;
    // The ratios are powers of two, so the sizes keep the digits that the user gave.
    const double exact = fixed.pyramid().voxel() / static_cast<float>(fixed.pyramid().voxel());
    const bool as_given = source.voxel() == settings.voxel && target.voxel() == settings.voxel;
    alignment.voxel = as_given ? settings.voxel : exact * pair.voxel;
    alignment.feature_voxel = exact * outcome.figures.voxel;
    alignment.matches = outcome.figures.matches;
    alignment.inliers = outcome.figures.inliers;
    alignment.upper_bound = outcome.figures.upper_bound;
    for (const Contender& contender : outcome.contenders) {
        const Evidence& evidence = contender.evidence;
        alignment.candidates.push_back({frames.to_files(contender.pose), evidence.score(), evidence.support(),
                                        evidence.conflict(), doubt_alone(evidence, contender.pose) == Doubt::kNone});
    }
    if (!outcome.contenders.empty()) {
        const StageTimer timer(timings, "verify");
        const Pose& pose = outcome.contenders.front().pose;
        alignment.pose = alignment.candidates.front().pose;
        alignment.overlap = overlap_share(pair, pose);
        alignment.tilt_deg = tilt_deg(pose);
        alignment.fit = moved_fit(outcome.fit, frames.target_from_fixed(pose));
        if (outcome.doubt == Doubt::kLooseAxis) alignment.candidates.front().plausible = false;
    }
    explain(outcome.doubt, source, target, settings, alignment);
    if (!settings.refine && alignment.pose) leave_unrefined(pair, outcome, frames, alignment);
    return alignment;
}

}  // namespace

const char* verdict_name(Verdict verdict) {
    if (verdict == Verdict::kAligned) return "aligned";
    return verdict == Verdict::kAmbiguous ? "ambiguous" : "failed";
}

Alignment align_scans(const Scan& source, const Scan& target, const Settings& settings, Timings& timings,
                      const std::optional<Pose>& initial) {
    return align(source, target, settings, timings, {initial, true});
}

Alignment check_pose(const Scan& source, const Scan& target, const Settings& settings, Timings& timings,
                     const Pose& pose) {
    return align(source, target, settings, timings, {pose, false});
}

}  // namespace gravreg
