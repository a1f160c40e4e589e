#include "site/survey/site_evidence.hpp"

#include <sstream>

#include "base/parallel.hpp"
#include "io/text/text.hpp"
#include "pipeline/judge/contest.hpp"
#include "site/survey/site_constants.hpp"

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

/// What the other group says, without its conflicts on small patches that the scan's own group does not confirm.
std::vector<Observation> without_loose(const Surface& surface, const Testimony& said) {
    std::vector<float> areas(surface.patches), confirmed(surface.patches);
    for (std::size_t i = 0; i < surface.samples.size(); ++i) {
        const Sample& sample = surface.samples[i];
        const float area = sample.spacing * sample.spacing;
        areas[sample.patch] += area;
        if (i < said.by_own.size() && said.by_own[i] == Observation::kHit) confirmed[sample.patch] += area;
    }
    std::vector<Observation> firm = said.by_others;
    for (std::size_t i = 0; i < firm.size(); ++i) {
        if (firm[i] != Observation::kSeenThrough) continue;
        const std::uint16_t patch = surface.samples[i].patch;
        if (areas[patch] < kLooseArea * said.voxel * said.voxel && confirmed[patch] < kConfirmedShare * areas[patch]) {
            firm[i] = Observation::kUnobserved;
        }
    }
    return firm;
}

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
    if (said.same_spot > 0) sum.fixed_conflicts = said.same_spot * sum_conflicts(surface, fixed, said.voxel);
    const double firm = sum_conflicts(surface, without_loose(surface, said), said.voxel);
    sum.loose_conflicts = std::max(sum.conflicts - firm, 0.0);
    return sum;
}

GroupEvidence sum_of(std::vector<GroupEvidence> scans) {
    std::stable_sort(scans.begin(), scans.end(), [](const auto& a, const auto& b) { return a.hits > b.hits; });
    GroupEvidence sum;
    for (std::size_t i = 0; i < scans.size(); ++i) {
        sum.hits += scans[i].hits;
        sum.hits_apart += scans[i].hits_apart;
        sum.conflicts += scans[i].conflicts;
        sum.fixed_conflicts += scans[i].fixed_conflicts;
        sum.loose_conflicts += scans[i].loose_conflicts;
        sum.further_hits += i < 2 ? 0 : scans[i].hits;
    }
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
    saved_ = answers_.size();
}

std::optional<SiteEvidence::Answer> SiteEvidence::known(const std::string& key) {
    const std::lock_guard lock(mutex_);
    const auto found = answers_.find(key);
    return found == answers_.end() ? std::nullopt : std::optional(found->second);
}

template <class Find>
SiteEvidence::Answer SiteEvidence::answer(const std::string& key, const Find& find) {
    if (const std::optional<Answer> values = known(key)) return *values;
    const Answer values = find();
    const std::lock_guard lock(mutex_);
    answers_.emplace(key, values);
    return values;
}

void SiteEvidence::save() {
    const std::lock_guard lock(mutex_);
    if (std::exchange(saved_, answers_.size()) == answers_.size()) return;
    std::string text;
    for (const auto& [key, values] : answers_) {
        text += key;
        for (const double value : values) text += ' ' + io::format_number(value);
        text += '\n';
    }
    update_file(bench_.store().evidence_path(), text);
}

std::string SiteEvidence::key_of(const Hearing& hearing) const {
    std::string question = bench_.store().stamp(hearing.scan);
    for (const Sighting& sighting : hearing.across) question += ' ' + std::to_string(sighting.name);
    for (const Sighting& sighting : hearing.own) question += '+' + std::to_string(sighting.name);
    return digest(question);
}

GroupEvidence SiteEvidence::hear(const Hearing& hearing) {
    const std::size_t count = hearing.across.size();
    std::vector<std::vector<Observation>> observed(count + hearing.own.size());
    parallel_for(observed.size(), bench_.options().settings.threads, 1, [&](std::size_t i) {
        observed[i] = sightings_.observe(i < count ? hearing.across[i] : hearing.own[i - count], hearing.scan);
    });
    Testimony said;
    for (std::size_t i = 0; i < observed.size(); ++i) {
        merge(i < count ? said.by_others : said.by_own, observed[i]);
        if (i >= count) continue;
        const Sighting& sighting = hearing.across[i];
        const auto [source, target] = sighting.scans;
        const double spot = same_spot(bench_.stations()[source], bench_.stations()[target], sighting.pose);
        if (spot < kStacked) merge(said.from_apart, observed[i]);
        said.same_spot = std::max(said.same_spot, spot);
        said.voxel = std::max(said.voxel, sightings_.voxel_of(sighting.scans));
    }
    return sum_testimony(bench_.library().view(hearing.scan)->surface, said);
}

std::vector<SiteEvidence::Hearing> SiteEvidence::hearings_of(const Forest& forest, std::vector<Sighting> across) const {
    const auto by_scans = [](const Sighting& a, const Sighting& b) { return a.scans < b.scans; };
    std::sort(across.begin(), across.end(), by_scans);
    std::map<std::size_t, std::vector<Sighting>> of_scans;
    for (const Sighting& sighting : across) {
        for (const std::size_t scan : {sighting.scans.first, sighting.scans.second}) of_scans[scan].push_back(sighting);
    }
    std::vector<Hearing> hearings;
    for (auto& [scan, sightings] : of_scans) {
        std::vector<Sighting> own;
        for (const std::size_t number : forest.joins_at(scan)) {
            own.push_back(sightings_.make(forest.joins()[number].scans, forest.joins()[number].pose));
        }
        std::sort(own.begin(), own.end(), by_scans);
        hearings.push_back({scan, std::move(sightings), std::move(own)});
    }
    return hearings;
}

GroupEvidence SiteEvidence::weigh(const Forest& forest, const Join& join, std::size_t most_sightings) {
    std::vector<Sighting> across = sightings_.across(forest, join);
    across.resize(std::min(across.size(), most_sightings));
    const std::vector<Hearing> hearings = hearings_of(forest, std::move(across));
    std::vector<GroupEvidence> parts(hearings.size());
    const auto take = [&](std::size_t i, const Answer& values) {
        parts[i] = {values[0], values[1], values[2], values[3], 0, values[4]};
    };
    std::vector<std::string> keys;
    std::vector<std::size_t> open;
    for (std::size_t i = 0; i < hearings.size(); ++i) {
        if (const std::optional<Answer> values = known(keys.emplace_back(key_of(hearings[i])))) {
            take(i, *values);
        } else {
            open.push_back(i);
        }
    }
    parallel_for(open.size(), bench_.options().settings.threads, 1, [&](std::size_t k) {
        const std::size_t i = open[k];
        const auto find = [&] {
            const GroupEvidence part = hear(hearings[i]);
            return Answer{part.hits, part.conflicts, part.fixed_conflicts, part.loose_conflicts, part.hits_apart};
        };
        take(i, answer(keys[i], find));
    });
    return sum_of(std::move(parts));
}

double SiteEvidence::resolved_across(const Join& landing, const Join& refuted) {
    const auto has = [](const Join& join, std::size_t scan) {
        return join.scans.first == scan || join.scans.second == scan;
    };
    const std::size_t scan = has(refuted, landing.scans.first) ? landing.scans.first : landing.scans.second;
    if (landing.scans == refuted.scans || !has(refuted, scan)) return 0;
    const auto from_scan = [&](const Join& join) {
        const bool is_source = join.scans.first == scan;
        return sightings_.make({scan, is_source ? join.scans.second : join.scans.first},
                               is_source ? join.pose : join.pose.inverse());
    };
    const std::array sightings{from_scan(landing), from_scan(refuted)};
    const std::string key = digest(std::to_string(sightings[0].name) + " across " + std::to_string(sightings[1].name));
    return answer(key, [&] {
        const auto held = bench_.library().scans({scan, sightings[0].scans.second, sightings[1].scans.second});
        const std::shared_ptr<const Scan>&shared = held[0], &host = held[1], &witness = held[2];
        const Settings& settings = bench_.options().settings;
        const Conflicts conflicts{
            moving_seen_through(Pair(shared->model(), witness->model(), settings), sightings[1].pose), {}};
        return Answer{count_resolved(Pair(shared->model(), host->model(), settings), conflicts, sightings[0].pose)};
    })[0];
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
        const std::string key = digest(std::to_string(a.name) + " against " + std::to_string(b.name));
        const Answer found = answer(key, [&] {
            const auto held = bench_.library().scans({scans.first, scans.second});
            const Pair pair(held[0]->model(), held[1]->model(), bench_.options().settings);
            Answer counts{};
            parallel_for(2, pair.settings.threads, 1, [&](std::size_t side) {
                counts[side] =
                    count_resolved(pair, find_conflicts(pair, (side == 0 ? b : a).pose), (side == 0 ? a : b).pose);
                counts[2 + side] = holding_odds(pair, (side == 0 ? a : b).pose);
            });
            return counts;
        });
        for_first += found[0];
        for_second += found[1];
        first_holds = std::max(first_holds, found[2]);
        second_holds = std::max(second_holds, found[3]);
    }
    for_first = std::max(for_first, resolved_across(first, second));
    for_second = std::max(for_second, resolved_across(second, first));
    return contest_odds(for_first, for_second) + first_holds - second_holds;
}

}  // namespace gravreg::site
