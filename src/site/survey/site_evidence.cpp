#include "site/survey/site_evidence.hpp"

#include <numeric>
#include <sstream>

#include "base/parallel.hpp"
#include "io/text/pose_file.hpp"
#include "io/text/text.hpp"
#include "pipeline/judge/contest.hpp"

namespace gravreg::site {
namespace {

// These bound the work.
constexpr std::size_t kNearestPairs = 40;
constexpr std::size_t kMostSightings = 7;
constexpr double kLeastSharedSight = 0.02;

/// A hit by any scan outweighs all else, and being seen through outweighs the rest.
void merge(std::vector<Observation>& into, const std::vector<Observation>& more) {
    into.resize(more.size(), Observation::kUnobserved);
    for (std::size_t i = 0; i < more.size(); ++i) into[i] = std::max(into[i], more[i]);
}

float voxel_of(const std::vector<Station>& stations, const IndexPair& scans) {
    return std::max(stations[scans.first].outline.voxel, stations[scans.second].outline.voxel);
}

}  // namespace

SiteEvidence::SiteEvidence(Workbench& bench) : bench_(bench) {
    std::istringstream words(read_bytes(bench.store().evidence_path()).value_or(""));
    words.imbue(std::locale::classic());
    Answer values{};
    for (std::string key; words >> key;) {
        for (double& value : values) words >> value;
        if (words) answers_[key] = values;
    }
}

void SiteEvidence::save() const {
    std::string text;
    for (const auto& [key, values] : answers_) {
        text += key;
        for (const double value : values) text += ' ' + io::format_number(value);
        text += '\n';
    }
    update_file(bench_.store().evidence_path(), text);
}

std::string SiteEvidence::name_of(const Sighting& sighting) const {
    return bench_.store().stamp(sighting.scans.first) + bench_.store().stamp(sighting.scans.second) +
           io::format_pose(pose_rows(sighting.pose));
}

/// The join's own pair, and those others that it would give most to say of each other.
std::vector<SiteEvidence::Sighting> SiteEvidence::sightings(const Forest& forest, const Join& join) const {
    const std::vector<Station>& stations = bench_.stations();
    const Pose move = forest.pose(join.scans.second) * join.pose * forest.pose(join.scans.first).inverse();
    std::vector<std::pair<double, IndexPair>> ranking;
    for (const std::size_t a : forest.members(join.scans.first)) {
        const Eigen::Vector3d place = move * (forest.pose(a) * stations[a].position);
        for (const std::size_t b : forest.members(join.scans.second)) {
            if (ordered(a, b) == join.scans || bench_.options().steering.forbids(a, b)) continue;
            ranking.emplace_back((place - forest.pose(b) * stations[b].position).norm(), ordered(a, b));
        }
    }
    const auto keep_least = [&](std::size_t count) {
        const auto end = ranking.begin() + static_cast<std::ptrdiff_t>(std::min(count, ranking.size()));
        std::partial_sort(ranking.begin(), end, ranking.end());
        ranking.erase(end, ranking.end());
    };
    keep_least(kNearestPairs);
    for (auto& [rank, scans] : ranking) {
        rank = -shared_sight(stations[scans.first], stations[scans.second], forest.under(join, scans));
    }
    keep_least(kMostSightings - 1);
    std::vector<Sighting> found{{join.scans, join.pose}};
    for (const auto& [rank, scans] : ranking) {
        if (-rank >= kLeastSharedSight) found.push_back({scans, forest.under(join, scans)});
    }
    for (Sighting& sighting : found) sighting.pose = rounded(sighting.pose, voxel_of(stations, sighting.scans));
    std::sort(found.begin(), found.end(), [](const Sighting& a, const Sighting& b) { return a.scans < b.scans; });
    return found;
}

SiteEvidence::Observations SiteEvidence::observe_pair(const Sighting& sighting) {
    const std::shared_ptr<const View> source = bench_.library().view(sighting.scans.first);
    const std::shared_ptr<const View> target = bench_.library().view(sighting.scans.second);
    const float voxel = voxel_of(bench_.stations(), sighting.scans);
    Observations both;
    parallel_for(2, bench_.options().settings.threads, 1, [&](std::size_t side) {
        both[side] = side == 0 ? observe(*source, *target, sighting.pose, voxel, kAllSamples)
                               : observe(*target, *source, sighting.pose.inverse(), voxel, kAllSamples);
    });
    return both;
}

GroupEvidence SiteEvidence::sum_sightings(const Forest& forest, const std::vector<Sighting>& across) {
    std::vector<Observations> observed(across.size());
    parallel_for(across.size(), bench_.options().settings.threads, 1,
                 [&](std::size_t i) { observed[i] = observe_pair(across[i]); });
    std::map<std::size_t, std::vector<Observation>> by_others, from_apart;
    std::map<std::size_t, float> voxels;
    std::map<std::size_t, double> likenesses;
    for (std::size_t i = 0; i < across.size(); ++i) {
        const auto [source, target] = across[i].scans;
        const double likeness = same_spot(bench_.stations()[source], bench_.stations()[target], across[i].pose);
        for (const std::size_t scan : {source, target}) {
            const std::vector<Observation>& of_scan = observed[i][scan == source ? 0 : 1];
            merge(by_others[scan], of_scan);
            if (likeness < kStacked) merge(from_apart[scan], of_scan);
            likenesses[scan] = std::max(likenesses[scan], likeness);
            voxels[scan] = std::max(voxels[scan], voxel_of(bench_.stations(), across[i].scans));
        }
    }

    GroupEvidence sum;
    std::vector<double> hits;
    for (auto& [scan, observations] : by_others) {
        std::vector<Observation> by_own(observations.size(), Observation::kUnobserved);
        for (const std::size_t number : forest.joins_at(scan)) {
            const Sighting own{forest.joins()[number].scans, forest.joins()[number].pose};
            const auto [known, fresh] = of_joins_.try_emplace(name_of(own));
            if (fresh) known->second = observe_pair(own);
            merge(by_own, known->second[own.scans.first == scan ? 0 : 1]);
        }
        std::vector<Observation> fixed = observations;
        for (std::size_t i = 0; i < observations.size(); ++i) {
            if (observations[i] != Observation::kSeenThrough) continue;
            if (by_own[i] == Observation::kSeenThrough) observations[i] = Observation::kUnobserved;
            if (by_own[i] != Observation::kHit) fixed[i] = Observation::kUnobserved;
        }
        const std::shared_ptr<const View> view = bench_.library().view(scan);
        const Evidence evidence = sum_up(view->surface, observations, voxels[scan]);
        // A scan that stands where another does may lie on its twin. Then hits are to be expected, and what differs is
        // what tells.
        const double in_full = likenesses[scan];
        hits.push_back(evidence.hits * (1 - in_full / 2));
        sum.hits += hits.back();
        sum.hits_apart += in_full < kStacked ? hits.back() : sum_up(view->surface, from_apart[scan], voxels[scan]).hits;
        sum.conflicts += evidence.conflicts;
        sum.fixed_conflicts += in_full * sum_up(view->surface, fixed, voxels[scan]).conflicts;
    }
    std::sort(hits.rbegin(), hits.rend());
    sum.further_hits = std::accumulate(hits.begin() + 2, hits.end(), 0.0);
    return sum;
}

GroupEvidence SiteEvidence::weigh(const Forest& forest, const Join& join) {
    const std::vector<Sighting> across = sightings(forest, join);
    std::set<std::string> own_joins;
    std::string question;
    for (const Sighting& sighting : across) {
        question += name_of(sighting);
        for (const std::size_t scan : {sighting.scans.first, sighting.scans.second}) {
            for (const std::size_t number : forest.joins_at(scan)) {
                own_joins.insert(name_of({forest.joins()[number].scans, forest.joins()[number].pose}));
            }
        }
    }
    for (const std::string& name : own_joins) question += '+' + name;
    const std::string key = digest(question);
    if (answers_.count(key) == 0) {
        const GroupEvidence found = sum_sightings(forest, across);
        answers_[key] = {found.hits, found.conflicts, found.fixed_conflicts, found.further_hits, found.hits_apart};
    }
    const Answer& values = answers_[key];
    return {values[0], values[1], values[2], values[3], values[4]};
}

double SiteEvidence::resolved_across(const Join& landing, const Join& refuted) {
    const auto has = [](const Join& join, std::size_t scan) {
        return join.scans.first == scan || join.scans.second == scan;
    };
    const std::size_t scan = has(refuted, landing.scans.first) ? landing.scans.first : landing.scans.second;
    if (landing.scans == refuted.scans || !has(refuted, scan)) return 0;
    const auto from_scan = [&](const Join& join) {
        const bool is_source = join.scans.first == scan;
        return Sighting{{scan, is_source ? join.scans.second : join.scans.first},
                        is_source ? join.pose : join.pose.inverse()};
    };
    const std::array sightings{from_scan(landing), from_scan(refuted)};
    const std::string key = digest(name_of(sightings[0]) + " across " + name_of(sightings[1]));
    if (answers_.count(key) == 0) {
        const std::shared_ptr<const Scan> shared = bench_.library().scan(scan);
        const std::shared_ptr<const Scan> host = bench_.library().scan(sightings[0].scans.second);
        const std::shared_ptr<const Scan> witness = bench_.library().scan(sightings[1].scans.second);
        const Settings& settings = bench_.options().settings;
        const Conflicts conflicts{
            moving_seen_through(Pair(shared->model(), witness->model(), settings), sightings[1].pose), {}};
        answers_[key] = {count_resolved(Pair(shared->model(), host->model(), settings), conflicts, sightings[0].pose)};
    }
    return answers_[key][0];
}

double SiteEvidence::contest(const Forest& forest, const Join& first, const Join& second) {
    double for_first = 0, for_second = 0, first_holds = 0, second_holds = 0;
    for (const IndexPair& scans : std::set{first.scans, second.scans}) {
        const float voxel = voxel_of(bench_.stations(), scans);
        const Sighting a{scans, rounded(forest.under(first, scans), voxel)};
        const Sighting b{scans, rounded(forest.under(second, scans), voxel)};
        // On its twin, even the world that a scan saw in a mirror lands, and beside it that world is seen through.
        const auto stacks = [&](const Sighting& sighting) {
            return same_spot(bench_.stations()[scans.first], bench_.stations()[scans.second], sighting.pose) >=
                   kStacked;
        };
        if (stacks(a) != stacks(b)) continue;
        const std::string key = digest(name_of(a) + " against " + name_of(b));
        if (answers_.count(key) == 0) {
            const std::shared_ptr<const Scan> source = bench_.library().scan(scans.first);
            const std::shared_ptr<const Scan> target = bench_.library().scan(scans.second);
            const Pair pair(source->model(), target->model(), bench_.options().settings);
            Answer counts{};
            parallel_for(2, pair.settings.threads, 1, [&](std::size_t side) {
                counts[side] =
                    count_resolved(pair, find_conflicts(pair, (side == 0 ? b : a).pose), (side == 0 ? a : b).pose);
                counts[2 + side] = holding_odds(pair, (side == 0 ? a : b).pose);
            });
            answers_[key] = counts;
        }
        for_first += answers_[key][0];
        for_second += answers_[key][1];
        first_holds = std::max(first_holds, answers_[key][2]);
        second_holds = std::max(second_holds, answers_[key][3]);
    }
    for_first = std::max(for_first, resolved_across(first, second));
    for_second = std::max(for_second, resolved_across(second, first));
    return contest_odds(for_first, for_second) + first_holds - second_holds;
}

}  // namespace gravreg::site
