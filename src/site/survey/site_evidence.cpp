#include "site/survey/site_evidence.hpp"

#include <sstream>

#include "base/parallel.hpp"
#include "io/text/text.hpp"
#include "pipeline/judge/contest.hpp"

namespace gravreg::site {
namespace {

/// A hit by any scan outweighs all else, and being seen through outweighs the rest.
void merge(std::vector<Observation>& into, const std::vector<Observation>& more) {
    into.resize(more.size(), Observation::kUnobserved);
    std::transform(more.begin(), more.end(), into.begin(), into.begin(),
                   [](Observation a, Observation b) { return a < b ? b : a; });
}

/// What all the other scans say of one.
struct Testimony {
    std::vector<Observation> by_others;   ///< those of the other group
    std::vector<Observation> from_apart;  ///< of those, the ones that stand elsewhere
    std::vector<Observation> by_own;      ///< the scans that it is joined to
    float voxel = 0;
    double same_spot = 0;  ///< the most that it shares one with another
};

GroupEvidence sum_testimony(const Surface& surface, Testimony& said) {
    said.by_own.resize(said.by_others.size(), Observation::kUnobserved);
    std::vector<Observation> fixed = said.by_others;
    for (std::size_t i = 0; i < fixed.size(); ++i) {
        if (fixed[i] != Observation::kSeenThrough) continue;
        if (said.by_own[i] == Observation::kSeenThrough) said.by_others[i] = Observation::kUnobserved;
        if (said.by_own[i] != Observation::kHit) fixed[i] = Observation::kUnobserved;
    }
    const Evidence evidence = sum_up(surface, said.by_others, said.voxel);
    // A scan that stands where another does may lie on its twin. Then hits are to be expected, and what differs is
    // what tells.
    GroupEvidence sum{evidence.hits * (1 - said.same_spot / 2), evidence.conflicts};
    sum.hits_apart = said.same_spot < kStacked ? sum.hits : sum_up(surface, said.from_apart, said.voxel).hits;
    if (said.same_spot > 0) sum.fixed_conflicts = said.same_spot * sum_up(surface, fixed, said.voxel).conflicts;
    return sum;
}

}  // namespace

SiteEvidence::SiteEvidence(Workbench& bench) : bench_(bench), sightings_(bench) {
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

GroupEvidence SiteEvidence::sum_sightings(const std::vector<Sighting>& across, const std::vector<Sighting>& own) {
    std::vector<Sighting> all = across;
    all.insert(all.end(), own.begin(), own.end());
    const std::vector<Observations> observed = sightings_.observe(all);
    std::map<std::size_t, Testimony> testimonies;
    for (std::size_t i = 0; i < all.size(); ++i) {
        const auto [source, target] = all[i].scans;
        const bool is_own = i >= across.size();
        const double spot = is_own ? 0 : same_spot(bench_.stations()[source], bench_.stations()[target], all[i].pose);
        for (const std::size_t scan : {source, target}) {
            if (is_own && testimonies.count(scan) == 0) continue;
            Testimony& said = testimonies[scan];
            const std::vector<Observation>& of_scan = observed[i][scan == source ? 0 : 1];
            merge(is_own ? said.by_own : said.by_others, of_scan);
            if (is_own) continue;
            if (spot < kStacked) merge(said.from_apart, of_scan);
            said.same_spot = std::max(said.same_spot, spot);
            said.voxel = std::max(said.voxel, sightings_.voxel_of(all[i].scans));
        }
    }

    std::vector<GroupEvidence> parts(testimonies.size());
    parallel_for(parts.size(), bench_.options().settings.threads, 1, [&](std::size_t i) {
        auto& [scan, said] = *std::next(testimonies.begin(), static_cast<std::ptrdiff_t>(i));
        parts[i] = sum_testimony(bench_.library().view(scan)->surface, said);
    });
    std::stable_sort(parts.begin(), parts.end(), [](const auto& a, const auto& b) { return a.hits > b.hits; });
    GroupEvidence sum;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        sum.hits += parts[i].hits;
        sum.hits_apart += parts[i].hits_apart;
        sum.conflicts += parts[i].conflicts;
        sum.fixed_conflicts += parts[i].fixed_conflicts;
        sum.further_hits += i < 2 ? 0 : parts[i].hits;
    }
    return sum;
}

GroupEvidence SiteEvidence::weigh(const Forest& forest, const Join& join) {
    const std::vector<Sighting> across = sightings_.across(forest, join);
    std::map<IndexPair, const Join*> own_joins;
    std::string question;
    for (const Sighting& sighting : across) {
        question += sightings_.name_of(sighting);
        for (const std::size_t scan : {sighting.scans.first, sighting.scans.second}) {
            for (const std::size_t number : forest.joins_at(scan)) {
                own_joins[forest.joins()[number].scans] = &forest.joins()[number];
            }
        }
    }
    std::vector<Sighting> own;
    for (const auto& [scans, own_join] : own_joins) {
        question += '+' + sightings_.name_of(own.emplace_back(sightings_.make(scans, own_join->pose)));
    }
    const std::string key = digest(question);
    if (answers_.count(key) == 0) {
        const GroupEvidence found = sum_sightings(across, own);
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
    const std::string key = digest(sightings_.name_of(sightings[0]) + " across " + sightings_.name_of(sightings[1]));
    if (answers_.count(key) == 0) {
        const auto held = bench_.library().scans({scan, sightings[0].scans.second, sightings[1].scans.second});
        const std::shared_ptr<const Scan>&shared = held[0], &host = held[1], &witness = held[2];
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
        const Sighting a = sightings_.make(scans, forest.under(first, scans));
        const Sighting b = sightings_.make(scans, forest.under(second, scans));
        // On its twin, even the world that a scan saw in a mirror lands, and beside it that world is seen through.
        const auto stacks = [&](const Sighting& sighting) {
            return same_spot(bench_.stations()[scans.first], bench_.stations()[scans.second], sighting.pose) >=
                   kStacked;
        };
        if (stacks(a) != stacks(b)) continue;
        const std::string key = digest(sightings_.name_of(a) + " against " + sightings_.name_of(b));
        if (answers_.count(key) == 0) {
            const auto held = bench_.library().scans({scans.first, scans.second});
            const Pair pair(held[0]->model(), held[1]->model(), bench_.options().settings);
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
