#include "site/survey/sightings.hpp"

#include "site/state.hpp"
#include "site/survey/ranking.hpp"

namespace gravreg::site {
namespace {

// These bound the work.
constexpr std::size_t kNearestPairs = 40;
constexpr std::size_t kMostSightings = 7;
constexpr double kLeastTellingSight = 0.02;

}  // namespace

Sightings::Sightings(Workbench& bench) : bench_(bench), names_(bench.stations().size()) {
    for (std::size_t scan = 0; scan < names_.size(); ++scan) names_[scan] = hash_of(bench.store().stamp(scan));
}

float Sightings::voxel_of(const IndexPair& scans) const {
    const std::vector<Station>& stations = bench_.stations();
    return std::max(stations[scans.first].outline.voxel, stations[scans.second].outline.voxel);
}

Sighting Sightings::make(const IndexPair& scans, const Pose& pose) const {
    const Pose kept = rounded(pose, voxel_of(scans));
    return {scans, kept, fingerprint(names_[scans.first], names_[scans.second], kept)};
}

double Sightings::shared_sight_of(const Sighting& sighting) {
    const std::vector<Station>& stations = bench_.stations();
    const IndexPair& scans = sighting.scans;
    return sights_.get(sighting.name,
                       [&] { return shared_sight(stations[scans.first], stations[scans.second], sighting.pose); });
}

std::vector<Sighting> Sightings::across(const Forest& forest, const Join& join) {
    const auto side = [&](std::size_t scan) { return fingerprint(forest.fingerprint_of(scan), scan); };
    return chosen_.get(fingerprint(side(join.scans.first), side(join.scans.second), join.pose),
                       [&] { return choose_across(forest, join); });
}

std::vector<Sighting> Sightings::choose_across(const Forest& forest, const Join& join) {
    const std::vector<Station>& stations = bench_.stations();
    const Pose move = forest.pose(join.scans.second) * join.pose * forest.pose(join.scans.first).inverse();
    const std::vector<std::size_t>& hosts = forest.members(join.scans.second);
    std::vector<Eigen::Vector3d> places(hosts.size());
    for (std::size_t k = 0; k < hosts.size(); ++k) places[k] = forest.pose(hosts[k]) * stations[hosts[k]].position;
    Ranking ranking;
    ranking.reserve(hosts.size() * forest.members(join.scans.first).size());
    for (const std::size_t scan : forest.members(join.scans.first)) {
        const Eigen::Vector3d place = move * (forest.pose(scan) * stations[scan].position);
        for (std::size_t k = 0; k < hosts.size(); ++k) {
            const IndexPair scans = ordered(scan, hosts[k]);
            if (scans == join.scans || bench_.options().steering.forbids(scan, hosts[k])) continue;
            ranking.emplace_back((place - places[k]).squaredNorm(), scans);
        }
    }
    keep_first(ranking, kNearestPairs);
    for (auto& [rank, scans] : ranking) rank = -shared_sight_of(make(scans, forest.under(join, scans)));
    keep_first(ranking, kMostSightings - 1);
    std::vector<Sighting> found{make(join.scans, join.pose)};
    for (const auto& [rank, scans] : ranking) {
        if (-rank >= kLeastTellingSight) found.push_back(make(scans, forest.under(join, scans)));
    }
    return found;
}

Sightings::Packed Sightings::pack(std::vector<Observation> observations) {
    const std::size_t quarter = (observations.size() + 3) / 4;
    Packed packed{observations.size(), std::vector<std::uint8_t>(quarter)};
    observations.resize(4 * quarter);
    std::uint8_t* bytes = packed.bytes.data();
    for (unsigned k = 0; k < 4; ++k) {
        const Observation* part = observations.data() + k * quarter;
        for (std::size_t i = 0; i < quarter; ++i) bytes[i] |= static_cast<unsigned>(part[i]) << (2 * k);
    }
    return packed;
}

std::vector<Observation> Sightings::unpack(const Packed& packed) {
    static_assert(static_cast<unsigned>(Observation::kHit) == 3, "the last of four");
    const std::size_t quarter = packed.bytes.size();
    const std::uint8_t* bytes = packed.bytes.data();
    std::vector<Observation> observations(4 * quarter);
    for (unsigned k = 0; k < 4; ++k) {
        Observation* part = observations.data() + k * quarter;
        for (std::size_t i = 0; i < quarter; ++i) part[i] = static_cast<Observation>(bytes[i] >> (2 * k) & 3U);
    }
    observations.resize(packed.count);
    return observations;
}

std::vector<Observation> Sightings::observe(const Sighting& sighting, std::size_t scan) {
    const IndexPair& scans = sighting.scans;
    const bool is_source = scan == scans.first;
    return unpack(observed_.get(is_source ? sighting.name : ~sighting.name, [&] {
        const std::shared_ptr<const View> from = bench_.library().view(scan);
        const std::shared_ptr<const View> onto = bench_.library().view(is_source ? scans.second : scans.first);
        const Pose pose = is_source ? sighting.pose : sighting.pose.inverse();
        return pack(gravreg::observe(*from, *onto, pose, voxel_of(scans), kAllSamples));
    }));
}

}  // namespace gravreg::site
