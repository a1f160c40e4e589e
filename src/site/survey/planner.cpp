#include "site/survey/planner.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace gravreg::site {
namespace {

// A group of n scans tries its best kJoinTries + kJoinTriesPerScan n partners, then kEndTries from its ends, and
// then stays apart.
constexpr std::size_t kJoinTries = 6;
constexpr std::size_t kJoinTriesPerScan = 2;
constexpr std::size_t kEndTries = 6;
// Of its nearest stations, each scan links to those that it overlaps most; to the first few by a search, as that is
// evidence of its own, and to the rest by checking the proposed pose, which is cheaper.
constexpr std::size_t kNearest = 12;
constexpr std::size_t kPartners = 4;
constexpr std::size_t kSearchedPartners = 3;
constexpr double kLeastOverlap = 0.1;
constexpr double kSearchOverlap = 0.3;
constexpr std::size_t kMostRivals = 6;     // with more, an ambiguous pair is beyond settling
constexpr std::size_t kWitnesses = 2;      // other pairs asked about each rival
constexpr std::size_t kMostAttempts = 16;  // of one pair
constexpr double kSamePose = 3;            // tolerances within which a check would end where an earlier one did

using Ranking = std::vector<std::pair<double, IndexPair>>;
using Groups = std::map<std::size_t, std::vector<std::size_t>>;  ///< scans, by the first of their group
using Likeness = std::vector<std::vector<float>>;

IndexPair ordered(std::size_t a, std::size_t b) {
    return {std::max(a, b), std::min(a, b)};
}

void keep_highest(Ranking& ranking, std::size_t count) {
    const auto end = ranking.begin() + static_cast<std::ptrdiff_t>(std::min(count, ranking.size()));
    std::partial_sort(ranking.begin(), end, ranking.end(), [](const auto& a, const auto& b) {
        return a.first > b.first || (a.first == b.first && a.second < b.second);
    });
    ranking.erase(end, ranking.end());
}

/// Gathers one round's trials, leaving out what has been tried.
class RoundBuilder {
public:
    RoundBuilder(const std::vector<Station>& stations, const std::vector<Attempt>& attempts)
        : stations_(stations), attempts_(attempts) {
        const std::vector<Link> links = links_from(stations, attempts);
        network_ = find_consensus(stations.size(), links);
        for (std::size_t i = 0; i < links.size(); ++i) {
            if (believed(network_.standings[i])) linked_.insert(links[i].scans());
        }
        for (const Attempt& attempt : attempts) {
            remember(attempt.trial);
            if (attempt.alignment.verdict != Verdict::kAligned || !attempt.alignment.pose) continue;
            const IndexPair& scans = attempt.trial.scans;
            known_[scans].push_back(local_pose(stations, scans, *attempt.alignment.pose));
        }
        for (std::size_t scan = 0; scan < stations.size(); ++scan) {
            if (stations[scan].usable) members_[network_.groups[scan]].push_back(scan);
        }
    }

    const std::vector<Trial>& trials() const { return trials_; }

    void settle_disagreements() {
        for (const Challenge& challenge : network_.challenges) check(challenge.scans, challenge.pose);
    }

    /// Boruvka's step: every group reaches for its likeliest partner.
    void join_groups(const Likeness& likeness) {
        std::size_t usable = 0;
        for (const auto& entry : members_) usable += entry.second.size();
        Groups ends;
        for (const auto& [group, members] : members_) ends[group] = ends_of(members);
        for (const auto& [group, members] : members_) {
            // The smaller side sets the budget, or a large site would try every scan against one stranger.
            const std::size_t tries =
                kJoinTries + kJoinTriesPerScan * std::min(members.size(), usable - members.size());
            // Where a site repeats itself, signatures mislead; but rows of stations tend to meet at their ends.
            if (!reach_out(group, members_, likeness, tries)) reach_out(group, ends, likeness, kEndTries);
        }
    }

    void close_loops() {
        std::map<IndexPair, std::pair<double, bool>> proposals;  // overlap, and whether among the first few
        for (const auto& [group, members] : members_) {
            for (const std::size_t scan : members) {
                Ranking ranking;
                for (const std::size_t other : members) {
                    if (other != scan) ranking.emplace_back(0, ordered(scan, other));
                }
                keep_overlapping(ranking, kPartners,
                                 [this](const IndexPair& scans) { return network_.between(scans); });
                for (std::size_t rank = 0; rank < ranking.size(); ++rank) {
                    auto& [overlap, first] = proposals[ranking[rank].second];
                    overlap = ranking[rank].first;
                    first = first || rank < kSearchedPartners;
                }
            }
        }
        for (const auto& [scans, proposal] : proposals) {
            if (linked_.count(scans) != 0) continue;
            const bool searchable = proposal.first >= kSearchOverlap;
            if (searchable && proposal.second && search(scans)) continue;
            if (!check(scans, network_.between(scans)) && searchable) search(scans);
        }
        // An ambiguous pair inside a group has been paid for, and now has a pose.
        for (const Attempt& attempt : attempts_) {
            const IndexPair& scans = attempt.trial.scans;
            if (attempt.alignment.verdict == Verdict::kAmbiguous && !apart(scans) && linked_.count(scans) == 0 &&
                proposals.count(scans) == 0 && overlap_under(scans, network_.between(scans)) >= kLeastOverlap) {
                check(scans, network_.between(scans));
            }
        }
    }

    /// Takes the ambiguous pair with most overlap between each two groups.
    void test_rivals() {
        std::map<IndexPair, const Attempt*> best;
        for (const Attempt& attempt : attempts_) {
            const IndexPair& scans = attempt.trial.scans;
            if (attempt.trial.initial || attempt.alignment.verdict != Verdict::kAmbiguous || !apart(scans)) continue;
            const std::size_t rivals = plausible_poses(attempt).size();
            if (rivals < 2 || rivals > kMostRivals) continue;
            const Attempt*& chosen = best[ordered(network_.groups[scans.first], network_.groups[scans.second])];
            if (chosen == nullptr || attempt.alignment.overlap > chosen->alignment.overlap) chosen = &attempt;
        }
        for (const auto& entry : best) test_rivals_of(*entry.second);
    }

private:
    bool apart(const IndexPair& scans) const { return network_.groups[scans.first] != network_.groups[scans.second]; }

    /// Searches the likeliest new pair between the group's scans and the others', among the best `tries`. Returns
    /// whether this round has one.
    bool reach_out(std::size_t group, const Groups& scans_of, const Likeness& likeness, std::size_t tries) {
        Ranking ranking;
        for (const auto& [other_group, others] : scans_of) {
            if (other_group == group) continue;
            for (const std::size_t other : others) {
                for (const std::size_t member : scans_of.at(group)) {
                    const IndexPair scans = ordered(member, other);
                    ranking.emplace_back(likeness[scans.first][scans.second], scans);
                }
            }
        }
        keep_highest(ranking, tries);
        for (const auto& entry : ranking) {
            const auto is_it = [&](const Trial& trial) { return trial.scans == entry.second; };
            if (search(entry.second) || std::any_of(trials_.begin(), trials_.end(), is_it)) return true;
        }
        return false;
    }

    /// Two stations that are about as far apart as any.
    std::vector<std::size_t> ends_of(const std::vector<std::size_t>& members) const {
        if (members.size() <= 2) return members;
        const auto furthest_from = [&](std::size_t from) {
            const auto distance = [&](std::size_t scan) {
                return (network_.between({scan, from}) * stations_[scan].position - stations_[from].position).norm();
            };
            return *std::max_element(members.begin(), members.end(),
                                     [&](std::size_t a, std::size_t b) { return distance(a) < distance(b); });
        };
        const std::size_t end = furthest_from(members.front());
        return {end, furthest_from(end)};
    }

    std::vector<Pose> plausible_poses(const Attempt& attempt) const {
        std::vector<Pose> poses;
        for (const Candidate& candidate : attempt.alignment.candidates) {
            if (candidate.plausible) poses.push_back(local_pose(stations_, attempt.trial.scans, candidate.pose));
        }
        return poses;
    }

    /// Every rival is checked on the same pairs: the ambiguous one, and those that any rival makes overlap most.
    void test_rivals_of(const Attempt& attempt) {
        const IndexPair& pair = attempt.trial.scans;
        const std::size_t moved = network_.groups[pair.first];
        const auto under = [&](const Pose& rival, const IndexPair& scans) {
            const Pose move = network_.poses[pair.second] * rival * network_.poses[pair.first].inverse();
            return Pose(network_.poses[scans.second].inverse() *
                        (network_.groups[scans.first] == moved ? move : move.inverse()) * network_.poses[scans.first]);
        };
        Ranking others;
        for (const std::size_t a : members_.at(moved)) {
            for (const std::size_t b : members_.at(network_.groups[pair.second])) {
                if (ordered(a, b) != pair) others.emplace_back(0, ordered(a, b));
            }
        }
        const std::vector<Pose> rivals = plausible_poses(attempt);
        std::set<IndexPair> witnesses;
        for (const Pose& rival : rivals) {
            Ranking ranking = others;
            keep_overlapping(ranking, kWitnesses, [&](const IndexPair& scans) { return under(rival, scans); });
            for (const auto& entry : ranking) witnesses.insert(entry.second);
        }
        if (witnesses.empty()) return;
        witnesses.insert(pair);
        for (const Pose& rival : rivals) {
            for (const IndexPair& scans : witnesses) check(scans, under(rival, scans));
        }
    }

    double overlap_under(const IndexPair& scans, const Pose& pose) const {
        return predicted_overlap(stations_[scans.first], stations_[scans.second], pose);
    }

    /// Leaves at most `count` of the nearest pairs, scored and sorted by the overlap that `pose_of` gives them.
    template <typename PoseOf>
    void keep_overlapping(Ranking& ranking, std::size_t count, const PoseOf& pose_of) const {
        for (auto& [score, scans] : ranking) {
            score = -(pose_of(scans) * stations_[scans.first].position - stations_[scans.second].position).norm();
        }
        keep_highest(ranking, kNearest);
        for (auto& [score, scans] : ranking) score = overlap_under(scans, pose_of(scans));
        keep_highest(ranking, count);
        while (!ranking.empty() && ranking.back().first < kLeastOverlap) ranking.pop_back();
    }

    void remember(const Trial& trial) {
        ++counts_[trial.scans];
        if (trial.initial) {
            known_[trial.scans].push_back(local_pose(stations_, trial.scans, *trial.initial));
        } else {
            searched_.insert(trial.scans);
        }
    }

    bool add(const Trial& trial) {
        remember(trial);
        trials_.push_back(trial);
        return true;
    }

    /// These two return whether the trial is new.
    bool search(const IndexPair& scans) { return searched_.count(scans) == 0 && add({scans, std::nullopt}); }

    bool check(const IndexPair& scans, const Pose& pose) {
        const Link link = bare_link(stations_, scans, pose);
        const auto same = [&](const Pose& known) { return misfit(link, known).total <= kSamePose * link.tolerance; };
        const std::vector<Pose>& known = known_[scans];
        return counts_[scans] < kMostAttempts && std::none_of(known.begin(), known.end(), same) &&
               add({scans, file_pose(stations_, scans, pose)});
    }

    const std::vector<Station>& stations_;
    const std::vector<Attempt>& attempts_;
    Network network_;
    Groups members_;
    std::set<IndexPair> linked_;
    std::set<IndexPair> searched_;
    std::map<IndexPair, std::vector<Pose>> known_;  ///< poses that the scans have been asked about
    std::map<IndexPair, std::size_t> counts_;
    std::vector<Trial> trials_;
};

}  // namespace

Planner::Planner(const std::vector<Station>& stations, int threads) : stations_(stations), likeness_(stations.size()) {
    for (std::size_t source = 0; source < stations.size(); ++source) likeness_[source].resize(source);
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (std::size_t source = 0; source < stations.size(); ++source) {
        for (std::size_t target = 0; target < source; ++target) {
            likeness_[source][target] = likeness(stations[source].signature, stations[target].signature);
        }
    }
}

Round Planner::next_round(const std::vector<Attempt>& attempts) const {
    RoundBuilder builder(stations_, attempts);
    builder.settle_disagreements();
    if (!builder.trials().empty()) return {"settling a disagreement", builder.trials()};
    builder.join_groups(likeness_);
    if (!builder.trials().empty()) return {"joining groups", builder.trials()};
    builder.close_loops();
    if (!builder.trials().empty()) return {"closing loops", builder.trials()};
    builder.test_rivals();
    return {"testing ambiguous poses", builder.trials()};
}

}  // namespace gravreg::site
