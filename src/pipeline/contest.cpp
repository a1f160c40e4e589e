#include "pipeline/contest.hpp"

#include "pipeline/icp.hpp"
#include "pipeline/parallel.hpp"
#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

constexpr IcpEffort kCheapIcp{150, 3};
constexpr IcpEffort kFullIcp{700, 6};
constexpr std::size_t kCheapSamples = 300;
constexpr std::size_t kFullSamples = 3000;
constexpr std::size_t kFinalists = 6;
constexpr std::size_t kLeastFinalists = 2;
constexpr double kHopelessShare = 0.02;  // of the best score after the cheap trial
constexpr std::size_t kMostRanked = 12;

constexpr float kDistinctVoxels = 4;

}  // namespace

float separation(const Pair& pair, const Pose& a, const Pose& b) {
    constexpr std::size_t kSamples = 32;
    const Points& points = pair.moving.pyramid().surface().points;
    const SpreadOrder order(points.size());
    const Motion first(a);
    const Motion second(b);
    std::vector<float> distances(std::min(points.size(), kSamples));
    for (std::size_t i = 0; i < distances.size(); ++i) {
        distances[i] = (first(points[order[i]]) - second(points[order[i]])).norm();
    }
    return quantile(std::move(distances), 0.5);
}

bool Contest::distinct(const Pose& a, const Pose& b) const {
    return separation(pair_, a, b) > kDistinctVoxels * pair_.voxel;
}

void Contest::rank(std::vector<Contender>& contenders, std::size_t most) const {
    std::stable_sort(contenders.begin(), contenders.end(),
                     [](const Contender& a, const Contender& b) { return a.evidence.score() > b.evidence.score(); });
    std::vector<Contender> kept;
    for (const Contender& contender : contenders) {
        const auto differs = [&](const Contender& better) { return distinct(better.pose, contender.pose); };
        if (kept.size() < most && std::all_of(kept.begin(), kept.end(), differs)) kept.push_back(contender);
    }
    contenders = std::move(kept);
}

Evidence Contest::weigh_fully(const Pose& pose) const {
    return weigh(pair_, pose, pair_.voxel, kFullSamples, pair_.settings.threads);
}

Contender Contest::try_fully(const Guess& guess) const {
    const Pose pose = run_icp(pair_, guess, 2 * pair_.voxel, kFullIcp);
    return {pose, weigh(pair_, pose, pair_.voxel, kFullSamples), guess.pose, lots_};
}

void Contest::enter(const std::vector<Guess>& guesses) {
    const int threads = pair_.settings.threads;
    const float rough_voxel = 2 * pair_.voxel;
    std::vector<Contender> entrants(guesses.size());
    parallel_for(guesses.size(), threads, 1, [&](std::size_t i) {
        const Pose pose = run_icp(pair_, guesses[i], 2 * rough_voxel, kCheapIcp);
        entrants[i] = {pose, weigh(pair_, pose, rough_voxel, kCheapSamples), guesses[i].pose, lots_};
    });
    const auto already_ranked = [&](const Contender& entrant) {
        return std::any_of(ranking_.begin(), ranking_.end(), [&](const Contender& ranked) {
            return separation(pair_, ranked.pose, entrant.pose) < pair_.voxel;
        });
    };
    entrants.erase(std::remove_if(entrants.begin(), entrants.end(), already_ranked), entrants.end());
    rank(entrants, kFinalists);
    while (entrants.size() > kLeastFinalists &&
           entrants.back().evidence.score() < kHopelessShare * entrants.front().evidence.score()) {
        entrants.pop_back();
    }

    parallel_for(entrants.size(), threads, 1, [&](std::size_t i) {
        const Pose guess = entrants[i].guess;
        entrants[i] = try_fully({entrants[i].pose, 2 * rough_voxel});
        entrants[i].guess = guess;
    });
    ranking_.insert(ranking_.end(), entrants.begin(), entrants.end());
    rank(ranking_, kMostRanked);
    ++lots_;
}

}  // namespace gravreg
