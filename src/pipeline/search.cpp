#include "pipeline/search.hpp"

#include "pipeline/half_turns.hpp"
#include "pipeline/match_search.hpp"
#include "pipeline/plan_search.hpp"

namespace gravreg {
namespace {

/// Features start on the coarsest grid that leaves the smaller scan this many points, and go finer up to a limit.
constexpr std::size_t kStartPoints = 4000;
constexpr std::size_t kMostDescribed = 150000;

/// The rough plan always runs: it finds the half-turns and shifts of a symmetric site, which features can miss.
constexpr PlanEffort kRoughPlan{16, 100, 16};
constexpr PlanEffort kPlan{32, 1500, 96};
constexpr PlanEffort kFinePlan{64, 4000, 256};

/// Below this, a scan's apparent lean is more likely the ground's than the scanner's, and does no harm either way.
constexpr double kLeastLean = 0.7 * kDegree;

/// A user's pose may be off by about this many voxels. A pose further off than that is another one altogether.
constexpr float kGivenReachVoxels = 16;

/// Coarsest first.
std::vector<float> feature_voxels(const Pair& pair) {
    const auto count = [](const ScanModel& scan, float voxel) { return scan.pyramid().at(voxel).points.size(); };
    float voxel = pair.voxel;
    while (std::max(count(pair.moving, voxel), count(pair.fixed, voxel)) > kMostDescribed &&
           pair.fixed.pyramid().at(2 * voxel).voxel > voxel) {
        voxel *= 2;
    }
    std::vector<float> voxels{voxel};
    // An unrefined pose is only as good as its grid.
    while (pair.settings.refine &&
           std::min(count(pair.moving, 2 * voxel), count(pair.fixed, 2 * voxel)) >= kStartPoints &&
           pair.moving.pyramid().at(2 * voxel).voxel > voxel) {
        voxel *= 2;
        voxels.insert(voxels.begin(), voxel);
    }
    return voxels;
}

class Search {
public:
    Search(const Pair& pair, const std::optional<Pose>& given, Timings& timings)
        : pair_(pair), timings_(timings), contest_(pair) {
        if (!given) return;
        const StageTimer timer(timings_, "verify");
        // A wide reach can drag a good pose away where the overlap is small, so a narrow one is tried first.
        given_ = contest_.try_fully({*given, 2 * pair.voxel});
        const Contender widely = contest_.try_fully({*given, kGivenReachVoxels * pair.voxel});
        if (doubt_alone(given_->evidence, given_->pose) != Doubt::kNone
                ? widely.evidence.score() > given_->evidence.score()
                : clearly_beats(widely.evidence, given_->evidence)) {
            given_ = widely;
        }
    }

    void run() {
        const std::vector<float> voxels = feature_voxels(pair_);
        const bool without_ground = pair_.settings.remove_ground;
        std::vector<Guess> first = feature_guesses(voxels[0], without_ground);
        const std::vector<Guess> from_plan = plan_guesses(kRoughPlan);
        first.insert(first.end(), from_plan.begin(), from_plan.end());
        enter(first);
        if (pair_.settings.full_search && leader() != nullptr && is_strong(leader()->evidence) && settled()) return;

        level_scans();
        enter(plan_guesses(kPlan));
        if (settled()) return;
        for (std::size_t i = 1; i < voxels.size(); ++i) {
            enter(feature_guesses(voxels[i], without_ground));
            if (settled()) return;
        }
        enter(plan_guesses(kFinePlan));
        if (settled()) return;
        enter(feature_guesses(voxels[std::min<std::size_t>(1, voxels.size() - 1)], !without_ground));
    }

    Outcome outcome() {
        Outcome outcome;
        if (!figures_.empty()) outcome.figures = figures_.back();
        const Contender* judged = leader();
        if (judged == nullptr) return outcome;
        if (!given_) outcome.figures = figures_[judged->lot];
        fit_leader();
        outcome.contenders = rivals();
        outcome.contenders.insert(outcome.contenders.begin(), fitted_);
        outcome.fit = fit_;
        outcome.doubt = doubt_alone(fitted_.evidence, fitted_.pose);
        if (outcome.doubt == Doubt::kNone) outcome.doubt = doubt_among(pair_, outcome.contenders, fit_);
        if (outcome.doubt == Doubt::kSpotlessRival) {
            const auto rival = outcome.contenders.begin() + find_spotless_rival(pair_, outcome.contenders).value_or(1);
            std::rotate(outcome.contenders.begin() + 1, rival, rival + 1);
        }
        if (outcome.doubt == Doubt::kNone) add_spotless_half_turn(outcome);
        return outcome;
    }

private:
    const Contender* leader() const {
        if (given_) return &*given_;
        return contest_.ranking().empty() ? nullptr : &contest_.ranking()[leader_];
    }

    std::vector<Contender> rivals() const {
        std::vector<Contender> found;
        for (const Contender& contender : contest_.ranking()) {
            if (contest_.distinct(contender.pose, leader()->pose)) found.push_back(contender);
        }
        return found;
    }

    void add_spotless_half_turn(Outcome& outcome) const {
        const std::optional<Pose> turned = find_spotless_half_turn(pair_, fitted_);
        if (!turned) return;
        std::vector<Contender>& all = outcome.contenders;
        const auto same = [&](const Contender& other) { return !contest_.distinct(other.pose, *turned); };
        all.erase(std::remove_if(all.begin() + 1, all.end(), same), all.end());
        all.insert(all.begin() + 1, {*turned, contest_.weigh_fully(*turned), *turned, fitted_.lot});
        outcome.doubt = Doubt::kSpotlessRival;
    }

    void fit_leader() {
        if (fitted_from_ && fitted_from_->matrix() == leader()->pose.matrix()) return;
        const StageTimer timer(timings_, "refine");
        const FineFit fine = fit_finely(pair_, leader()->pose);
        fitted_from_ = leader()->pose;
        fitted_ = *leader();
        fitted_.pose = fine.pose;
        fitted_.evidence = contest_.weigh_fully(fine.pose);
        fit_ = fine.fit;
    }

    /// Whether no pose can be trusted, or the leader is, by a margin that excuses looking elsewhere.
    bool settled() {
        const Contender* best = leader();
        if (best == nullptr) return false;
        const Doubt doubt = doubt_alone(best->evidence, best->pose);
        if (doubt != Doubt::kNone) return doubt == Doubt::kNoStructure;
        const std::vector<Contender> others = rivals();
        if (!others.empty() && !far_beats(best->evidence, others.front().evidence)) return false;
        const Outcome so_far = outcome();
        return so_far.doubt == Doubt::kNone && !may_be_look_alike(pair_, so_far.contenders);
    }

    /// From here on, guesses take each scan's vertical from its own floors and walls, if either leans.
    void level_scans() {
        const StageTimer timer(timings_, "prepare");
        const Eigen::Vector3d moving = apparent_up(pair_.moving.surface());
        const Eigen::Vector3d fixed = apparent_up(pair_.fixed.surface());
        if (std::max(moving.head<2>().norm(), fixed.head<2>().norm()) < kLeastLean) return;
        leaning_ = Verticals{moving, fixed};
    }

    std::vector<Guess> feature_guesses(float voxel, bool without_ground) {
        const Features* moving = nullptr;
        const Features* fixed = nullptr;
        {
            const StageTimer timer(timings_, "features");
            moving = &pair_.moving.features(voxel, without_ground, pair_.settings);
            fixed = &pair_.fixed.features(voxel, without_ground, pair_.settings);
        }
        Matches matches;
        {
            const StageTimer timer(timings_, "match");
            matches = match_features(*moving, *fixed, pair_.settings);
        }
        MatchSearch search;
        {
            const StageTimer timer(timings_, "solve");
            search = search_matches(matches, voxel, Verticals{}, pair_.settings);
            if (leaning_) {
                const std::vector<Guess> more = search_matches(matches, voxel, *leaning_, pair_.settings).guesses;
                search.guesses.insert(search.guesses.end(), more.begin(), more.end());
            }
        }
        latest_ = {voxel, matches.source.size(), search.inliers, search.upper_bound};
        return search.guesses;
    }

    std::vector<Guess> plan_guesses(const PlanEffort& effort) {
        const StageTimer timer(timings_, "plan");
        return search_plan(pair_, effort, leaning_.value_or(Verticals{}));
    }

    void enter(const std::vector<Guess>& guesses) {
        const StageTimer timer(timings_, "verify");
        enter_lot(guesses);
        const Contender* best = leader();
        if (best == nullptr || doubt_alone(best->evidence, best->pose) != Doubt::kNone) return;
        if (turned_ && !contest_.distinct(*turned_, best->pose)) return;
        turned_ = best->pose;
        enter_lot(half_turn_guesses(pair_, *turned_));
    }

    void enter_lot(const std::vector<Guess>& guesses) {
        contest_.enter(guesses);
        leader_ = choose_leader(pair_, contest_.ranking());
        figures_.push_back(latest_);
    }

    const Pair& pair_;
    Timings& timings_;
    Contest contest_;
    std::size_t leader_ = 0;  ///< in the ranking
    MatchFigures latest_;
    std::vector<MatchFigures> figures_;  ///< by lot
    std::optional<Verticals> leaning_;
    std::optional<Contender> given_;
    std::optional<Pose> turned_;  ///< the last leader whose half-turns were entered
    std::optional<Pose> fitted_from_;
    Contender fitted_;
    Fit fit_;
};

}  // namespace

Outcome search_pose(const Pair& pair, const SearchTask& task, Timings& timings) {
    Search search(pair, task.given, timings);
    if (task.seek) search.run();
    return search.outcome();
}

}  // namespace gravreg
