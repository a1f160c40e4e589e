// What two scans say of each other under a pose. Many questions about a site need the same pair, so answers are kept.
#pragma once

#include "pipeline/judge/evidence.hpp"
#include "site/survey/forest.hpp"
#include "site/survey/recent.hpp"
#include "site/survey/workbench.hpp"

namespace gravreg::site {

struct Sighting {
    IndexPair scans;
    Pose pose;
    std::uint64_t name;  ///< tells it from any other, in this run and the next
};

class Sightings {
public:
    explicit Sightings(Workbench& bench);

    float voxel_of(const IndexPair& scans) const;
    /// With its pose rounded, so that any path to that pose gives the same one.
    Sighting make(const IndexPair& scans, const Pose& pose) const;

    /// The join's own pair, and then those others that it would give most to say of each other, the most first.
    std::vector<Sighting> across(const Forest& forest, const Join& join);
    /// What the other scan says of the samples of `scan`. Any number of threads may ask at once.
    std::vector<Observation> observe(const Sighting& sighting, std::size_t scan);

private:
    /// Four observations to a byte, one from each quarter of the list, so that whole vectors of them unpack at once.
    struct Packed {
        std::size_t count = 0;
        std::vector<std::uint8_t> bytes;
    };
    static Packed pack(std::vector<Observation> observations);
    static std::vector<Observation> unpack(const Packed& packed);

    double shared_sight_of(const Sighting& sighting);
    std::vector<Sighting> choose_across(const Forest& forest, const Join& join);

    Workbench& bench_;
    std::vector<std::uint64_t> names_;            ///< of the scans, by their stamps
    Recent<std::vector<Sighting>> chosen_{2000};  // about 4 MB
    Recent<double> sights_{100000};               // 10 MB
    Recent<Packed> observed_{8000};               // and 40 MB
};

}  // namespace gravreg::site
