// What two scans say of each other under a pose. Many questions about a site need the same pair, so answers are kept.
#pragma once

#include <unordered_map>
#include <utility>

#include "pipeline/judge/evidence.hpp"
#include "site/survey/forest.hpp"
#include "site/survey/workbench.hpp"

namespace gravreg::site {

struct Sighting {
    IndexPair scans;
    Pose pose;
};

using Observations = std::array<std::vector<Observation>, 2>;  ///< of the source's samples, and of the target's

class Sightings {
public:
    explicit Sightings(Workbench& bench) : bench_(bench) {}

    float voxel_of(const IndexPair& scans) const;
    /// With its pose rounded, so that any path to that pose gives the same one.
    Sighting make(const IndexPair& scans, const Pose& pose) const { return {scans, rounded(pose, voxel_of(scans))}; }
    /// Bytes that tell it from any other, in this run and the next.
    std::string name_of(const Sighting& sighting) const;

    /// The join's own pair, and those others that it would give most to say of each other.
    std::vector<Sighting> across(const Forest& forest, const Join& join);
    /// Those that are not known yet are worked out side by side.
    std::vector<Observations> observe(const std::vector<Sighting>& sightings);

private:
    /// Forgets what was not asked for while `most` other values were.
    template <class Value>
    class Recent {
    public:
        explicit Recent(std::size_t most) : most_(most) {}

        /// It lasts until the next call of keep().
        const Value* find(const std::string& name) {
            newer_.insert(older_.extract(name));
            const auto found = newer_.find(name);
            return found == newer_.end() ? nullptr : &found->second;
        }
        void keep(const std::string& name, Value value) {
            if (newer_.size() >= most_) older_ = std::exchange(newer_, {});
            newer_.emplace(name, std::move(value));
        }

    private:
        std::size_t most_;
        std::unordered_map<std::string, Value> newer_, older_;
    };

    /// Four observations to a byte.
    struct Packed {
        std::size_t count = 0;
        std::vector<std::uint8_t> bytes;
    };
    static Packed pack(const std::vector<Observation>& observations);
    static std::vector<Observation> unpack(const Packed& packed);

    double shared_sight_of(const Sighting& sighting);

    Workbench& bench_;
    Recent<double> sights_{100000};                 // about 25 MB
    Recent<std::array<Packed, 2>> observed_{4000};  // and 20 MB
};

}  // namespace gravreg::site
