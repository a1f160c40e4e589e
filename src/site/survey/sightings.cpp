#include "site/survey/sightings.hpp"

#include "base/parallel.hpp"
#include "site/survey/ranking.hpp"

namespace gravreg::site {
namespace {

// These bound the work.
constexpr std::size_t kNearestPairs = 40;
constexpr std::size_t kMostSightings = 7;
constexpr double kLeastTellingSight = 0.02;

}  // namespace

float Sightings::voxel_of(const IndexPair& scans) const {
    const std::vector<Station>& stations = bench_.stations();
    return std::max(stations[scans.first].outline.voxel, stations[scans.second].outline.voxel);
}

std::string Sightings::name_of(const Sighting& sighting) const {
    const Eigen::Matrix<double, 3, 4> rows = sighting.pose.affine();
    std::string name = bench_.store().stamp(sighting.scans.first) + bench_.store().stamp(sighting.scans.second);
    return name.append(reinterpret_cast<const char*>(rows.data()), sizeof rows);
}

double Sightings::shared_sight_of(const Sighting& sighting) {
    const std::string name = name_of(sighting);
    if (const double* known = sights_.find(name)) return *known;
    const std::vector<Station>& stations = bench_.stations();
    const double sight = shared_sight(stations[sighting.scans.first], stations[sighting.scans.second], sighting.pose);
    sights_.keep(name, sight);
    return sight;
}

std::vector<Sighting> Sightings::across(const Forest& forest, const Join& join) {
    const std::vector<Station>& stations = bench_.stations();
    const Pose move = forest.pose(join.scans.second) * join.pose * forest.pose(join.scans.first).inverse();
    const std::vector<std::size_t>& hosts = forest.members(join.scans.second);
    std::vector<Eigen::Vector3d> places(hosts.size());
    for (std::size_t k = 0; k < hosts.size(); ++k) places[k] = forest.pose(hosts[k]) * stations[hosts[k]].position;
    Ranking ranking;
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
    std::sort(found.begin(), found.end(), [](const Sighting& a, const Sighting& b) { return a.scans < b.scans; });
    return found;
}

Sightings::Packed Sightings::pack(const std::vector<Observation>& observations) {
    Packed packed{observations.size(), std::vector<std::uint8_t>((observations.size() + 3) / 4)};
    for (std::size_t i = 0; i < packed.count; ++i) {
        packed.bytes[i / 4] |= static_cast<std::uint8_t>(static_cast<unsigned>(observations[i]) << (2 * (i % 4)));
    }
    return packed;
}

std::vector<Observation> Sightings::unpack(const Packed& packed) {
    static_assert(static_cast<unsigned>(Observation::kHit) == 3, "the last of four");
    std::vector<Observation> observations(4 * packed.bytes.size());
    Observation* next = observations.data();
    for (const unsigned byte : packed.bytes) {
        for (unsigned k = 0; k < 4; ++k) *next++ = static_cast<Observation>(byte >> (2 * k) & 3U);
    }
    observations.resize(packed.count);
    return observations;
}

std::vector<Observations> Sightings::observe(const std::vector<Sighting>& sightings) {
    std::vector<Observations> found(sightings.size());
    std::vector<std::size_t> unknown;
    for (std::size_t i = 0; i < sightings.size(); ++i) {
        if (const auto* known = observed_.find(name_of(sightings[i]))) {
            found[i] = {unpack((*known)[0]), unpack((*known)[1])};
        } else {
            unknown.push_back(i);
        }
    }
    parallel_for(2 * unknown.size(), bench_.options().settings.threads, 1, [&](std::size_t task) {
        const std::size_t i = unknown[task / 2], side = task % 2;
        const auto& [scans, pose] = sightings[i];
        const std::shared_ptr<const View> from = bench_.library().view(side == 0 ? scans.first : scans.second);
        const std::shared_ptr<const View> onto = bench_.library().view(side == 0 ? scans.second : scans.first);
        found[i][side] =
            gravreg::observe(*from, *onto, side == 0 ? pose : pose.inverse(), voxel_of(scans), kAllSamples);
    });
    for (const std::size_t i : unknown) observed_.keep(name_of(sightings[i]), {pack(found[i][0]), pack(found[i][1])});
    return found;
}

}  // namespace gravreg::site
