#include "pipeline/judge/candidates.hpp"

#include <numeric>

#include "base/parallel.hpp"
#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/relief.hpp"
#include "pipeline/judge/rivals.hpp"
#include "pipeline/refine/icp.hpp"

namespace gravreg {
namespace {

// These bound the work. None of them enters a score.
constexpr std::size_t kScreenedSamples = 800;
constexpr std::size_t kFinalists = 5;
constexpr std::size_t kMostRanked = 12;
constexpr int kMostUpsets = 3;

/// The best few. Those that tie with the best go on as well, since along a tunnel a few samples cannot tell shifts
/// apart; and so do a few that nothing speaks against, since a small overlap shows poorly on a few samples.
std::vector<WeighedPose> finalists_of(const std::vector<WeighedPose>& ranked) {
    constexpr std::size_t kMostSpotless = 3;
    constexpr double kSpotless = 0.02;
    std::vector<WeighedPose> finalists;
    std::size_t spotless = 0;
    for (std::size_t i = 0; i < ranked.size(); ++i) {
        const WeighedPose& entrant = ranked[i];
        const bool ties = i < 2 * kFinalists && entrant.score >= std::max(ranked[0].score - judge::kThreshold / 2, 0.0);
        const bool clean = entrant.evidence.hits > 1 && entrant.evidence.conflict() < kSpotless;
        if (i < kFinalists || ties || (clean && ++spotless <= kMostSpotless)) finalists.push_back(entrant);
    }
    return finalists;
}

/// Whether a pose has an excess of near misses, and the other pose gains half that many hits.
bool has_slipped(const Evidence& evidence, const Evidence& other) {
    const float excess = evidence.excess_of_misses();
    return excess > 0 && other.landed.trace() - evidence.landed.trace() > excess / 2;
}

}  // namespace

void weigh_on_relief(const Pair& pair, WeighedPose& leader) {
    Evidence& evidence = leader.evidence;
    const double before = evidence.score();
    evidence.conflicts = std::max(evidence.conflicts, relief_conflicts(pair, leader.pose));
    leader.score += evidence.score() - before;
}

bool CandidateSet::distinct(const Pose& a, const Pose& b) const {
    return separation(pair_.moving.view(), a, b) > judge::kDistinctVoxels * pair_.voxel;
}

void CandidateSet::rank(std::vector<WeighedPose>& candidates, std::size_t first, std::size_t most) const {
    std::vector<std::size_t> order(candidates.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin() + static_cast<std::ptrdiff_t>(first), order.end(),
                     [&](std::size_t a, std::size_t b) { return candidates[a].score > candidates[b].score; });
    std::vector<WeighedPose> kept;
    for (const std::size_t i : order) {
        const WeighedPose& candidate = candidates[i];
        const auto same = [&](const WeighedPose& better) { return !distinct(better.pose, candidate.pose); };
        const auto twin = std::find_if(kept.begin(), kept.end(), same);
        if (twin == kept.end()) {
            if (kept.size() < most) kept.push_back(candidate);
        } else if (candidate.origin.source < twin->origin.source && (first == 0 || twin != kept.begin())) {
            // Where several sources find one pose, the first of them has the credit.
            twin->origin = candidate.origin;
            twin->solver_run = candidate.solver_run;
        }
    }
    candidates = std::move(kept);
}

WeighedPose CandidateSet::fitted(WeighedPose candidate, float reach) const {
    candidate.pose = run_icp(pair_, candidate.pose, reach, 2 * pair_.voxel, kFullIcp);
    candidate.evidence = weigh(pair_.moving.view(), pair_.fixed.view(), candidate.pose, pair_.voxel);
    return candidate;
}

WeighedPose CandidateSet::refined(WeighedPose candidate, float reach) const {
    candidate = fitted(candidate, reach);
    // Surfaces just out of reach do not pull. So a pose can stop a little too high, where floor and ceiling are lost,
    // which count little, and less is seen through of what moved. Its near misses show that it has not converged.
    const Evidence& first = candidate.evidence;
    if (first.score() > 0 && first.excess_of_misses() > 0) {
        const WeighedPose again = fitted(candidate, judge::kBasinVoxels * pair_.voxel);
        if (again.evidence.score() > 0 && has_slipped(first, again.evidence)) {
            // Two that are not distinct are one pose, and as in the ranking, its better score stands.
            if (distinct(again.pose, candidate.pose) || again.evidence.score() > first.score()) {
                candidate.evidence = again.evidence;
            }
            candidate.pose = again.pose;
        }
    }
    if (const std::optional<Pose> settled = may_slide_ ? settle_on_relief(pair_, candidate.pose) : std::nullopt) {
        const Evidence evidence = weigh(pair_.moving.view(), pair_.fixed.view(), *settled, pair_.voxel);
        // In a corridor or a stairwell, the samples may know better.
        if (evidence.score() > candidate.evidence.score() - judge::kThreshold / 2 &&
            !has_slipped(evidence, candidate.evidence)) {
            candidate.pose = *settled;
            candidate.evidence = evidence;
        }
    }
    candidate.score = candidate.evidence.score();
    return candidate;
}

void CandidateSet::add(const std::vector<Proposal>& proposals) {
    const StageTimer timer(timings_, "verify");
    std::vector<WeighedPose> entrants;
    for (const Proposal& proposal : proposals) {
        for (const Hypothesis& hypothesis : proposal.hypotheses) {
            entrants.push_back({hypothesis.pose, {}, 0, hypothesis, proposal.solver_run, nullptr});
        }
    }
    const float rough_reach = 4 * pair_.voxel;
    parallel_for(entrants.size(), pair_.settings.threads, 1, [&](std::size_t i) {
        WeighedPose& entrant = entrants[i];
        if (entrant.origin.reach > rough_reach || entrant.origin.source < Source::kSymmetry) {
            entrant.pose = run_icp(pair_, entrant.pose, entrant.origin.reach, rough_reach, kCheapIcp);
        }
        entrant.evidence =
            weigh(pair_.moving.view(), pair_.fixed.view(), entrant.pose, 2 * pair_.voxel, kScreenedSamples);
        entrant.score = entrant.evidence.score();
    });
    const auto known = [&](const WeighedPose& entrant) {
        return std::any_of(ranking_.begin(), ranking_.end(), [&](const WeighedPose& ranked) {
            return separation(pair_.moving.view(), ranked.pose, entrant.pose) < 2 * pair_.voxel;
        });
    };
    entrants.erase(std::remove_if(entrants.begin(), entrants.end(), known), entrants.end());
    rank(entrants, 0, entrants.size());
    entrants = finalists_of(entrants);

    parallel_for(entrants.size(), pair_.settings.threads, 1, [&](std::size_t i) {
        entrants[i] = refined(entrants[i], std::min(entrants[i].origin.reach, rough_reach));
    });
    ranking_.insert(ranking_.end(), entrants.begin(), entrants.end());
    if (!entrants.empty()) contest();
}

void CandidateSet::impose(const Pose& given) {
    impose(Proposal{{{given, judge::kGivenReachVoxels * pair_.voxel, Source::kGiven}}, nullptr});
}

void CandidateSet::impose(const Proposal& proposal) {
    if (imposed_ || proposal.hypotheses.empty()) return add({proposal});
    const StageTimer timer(timings_, "verify");
    const Hypothesis& hypothesis = proposal.hypotheses[0];
    const WeighedPose given{hypothesis.pose, {}, 0, hypothesis, proposal.solver_run, nullptr};
    // A wide reach can drag a good pose away where the overlap is small, so a narrow one is tried too.
    const WeighedPose narrowly = refined(given, 2 * pair_.voxel);
    const bool was_right =
        narrowly.score > 0 && separation(pair_.moving.view(), narrowly.pose, given.pose) < pair_.voxel / 2;
    const WeighedPose widely = was_right ? narrowly : refined(given, hypothesis.reach);
    const double needed = narrowly.score > 0 && distinct(narrowly.pose, widely.pose) ? judge::kThreshold / 2 : 0;
    ranking_.insert(ranking_.begin(), widely.score > narrowly.score + needed ? widely : narrowly);
    imposed_ = true;
    rank(ranking_, 1, kMostRanked);
}

bool CandidateSet::has_new_leader() {
    const auto is_leader = [&](const Pose& pose) { return !distinct(pose, ranking_[0].pose); };
    if (ranking_.empty() || ranking_[0].score <= 0 || std::any_of(announced_.begin(), announced_.end(), is_leader) ||
        upsets_ == kMostUpsets) {
        upsets_ = 0;
        return false;
    }
    ++upsets_;
    announced_.push_back(ranking_[0].pose);
    return true;
}

std::vector<std::shared_ptr<const Conflicts>> CandidateSet::contested() const {
    std::vector<std::shared_ptr<const Conflicts>> found;
    for (std::size_t k = 0; k < std::min<std::size_t>(ranking_.size(), 2); ++k) {
        if (ranking_[k].conflicts) found.push_back(ranking_[k].conflicts);
    }
    return found;
}

void CandidateSet::contest() {
    for (WeighedPose& candidate : ranking_) candidate.score = candidate.evidence.score();
    // None is cut before the contest, or those that it refutes would crowd out those that it cannot.
    rank(ranking_, imposed_ ? 1 : 0, ranking_.size());
    converge();
    if (ranking_.empty()) return;
    // Samples hardly tell slides apart, and favour the one that brings the scanners together. So every slide is close.
    const double least = std::max(ranking_[0].score - judge::kThreshold, 0.0);
    const bool all_slide = both_have_relief(pair_);
    const auto is_close = [&](const WeighedPose& rival) {
        return rival.score > (all_slide || rival.origin.source == Source::kSlide ? 0 : least);
    };
    const auto close = static_cast<std::size_t>(std::stable_partition(ranking_.begin() + 1, ranking_.end(), is_close) -
                                                ranking_.begin());
    if (close < 2 || ranking_[0].score <= 0) return rank(ranking_, 1, kMostRanked);

    const int threads = pair_.settings.threads;
    parallel_for(close, threads, 1, [&](std::size_t k) {
        WeighedPose& candidate = ranking_[k];
        if (candidate.conflicts) return;
        candidate.conflicts = std::make_shared<Conflicts>(find_conflicts(pair_, candidate.pose));
        candidate.holding = holding_odds(pair_, candidate.pose);
    });
    const auto odds = [&](std::size_t a, std::size_t b) {
        return contest_odds(count_resolved(pair_, *ranking_[b].conflicts, ranking_[a].pose),
                            count_resolved(pair_, *ranking_[a].conflicts, ranking_[b].pose)) +
               ranking_[a].holding - ranking_[b].holding;
    };
    // The leader meets every close rival. If one beats it, that one meets them all in turn.
    std::vector<double> scores(close);
    for (int turn = 0; turn < kMostUpsets; ++turn) {
        scores[0] = ranking_[0].score;
        parallel_for(close - 1, threads, 1,
                     [&](std::size_t k) { scores[k + 1] = ranking_[k + 1].score - odds(0, k + 1); });
        const auto best = std::max_element(scores.begin(), scores.end()) - scores.begin();
        if (best == 0 || imposed_ || turn + 1 == kMostUpsets) break;
        std::swap(ranking_[0], ranking_[static_cast<std::size_t>(best)]);
    }
    for (std::size_t k = 1; k < close; ++k) ranking_[k].score = scores[k];
    rank(ranking_, 1, kMostRanked);
}

void CandidateSet::converge() {
    const auto on_leaders_slope = [&](const WeighedPose& rival) {
        const Pose& leader = ranking_[0].pose;
        const View& moving = pair_.moving.view();
        if (rival.score > ranking_[0].score || rival.score <= 0) return false;
        if (separation(moving, rival.pose, leader) > judge::kBasinVoxels * pair_.voxel) return false;
        Pose halfway(Eigen::Quaterniond(leader.linear()).slerp(0.5, Eigen::Quaterniond(rival.pose.linear())));
        halfway.translation() = (leader.translation() + rival.pose.translation()) / 2;
        return weigh(moving, pair_.fixed.view(), halfway, pair_.voxel).score() > rival.score - 1;
    };
    if (!ranking_.empty())
        ranking_.erase(std::remove_if(ranking_.begin() + 1, ranking_.end(), on_leaders_slope), ranking_.end());
}

}  // namespace gravreg
