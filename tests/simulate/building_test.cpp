// The offices and the hotel: their stations, their twins, and what moves.
#include <gtest/gtest.h>

#include <map>
#include <set>

#include "simulate/hits.hpp"
#include "simulate/scenes/scenes.hpp"
#include "simulate/simulator.hpp"

namespace gravreg::sim {
namespace {

Scene build(const std::string& name, std::uint64_t seed, int stations) {
    Random random(seed);
    return (name == "hotel" ? build_hotel : build_offices)({stations, 0, 0, {}}, random);
}

/// By brute force, with every shape grown to its box.
bool is_blocked(const std::vector<Shape>& shapes, const Vec3& from, const Vec3& to) {
    return std::any_of(shapes.begin(), shapes.end(), [&](const Shape& shape) {
        const Affine to_unit = inverse(shape.place);
        return hit_box(to_unit.point(from), to_unit.direction(to - from)) < 1;
    });
}

using Centres = std::set<std::array<long, 3>>;

/// The centres of the shapes in a box about a point, from that point, in millimetres.
Centres centres_near(const Scene& scene, const Vec3& point, const Vec3& half) {
    Centres centres;
    for (const Shape& shape : scene.shapes) {
        const Vec3 p = shape.place.origin - point;
        if (std::abs(p.x) > half.x || std::abs(p.y) > half.y || std::abs(p.z) > half.z) continue;
        centres.insert({std::lround(1e3 * p.x), std::lround(1e3 * p.y), std::lround(1e3 * p.z)});
    }
    return centres;
}

std::size_t count_only_in(const Centres& these, const Centres& others) {
    return std::count_if(these.begin(), these.end(), [&](const auto& centre) { return others.count(centre) == 0; });
}

class Building : public testing::TestWithParam<std::string> {};

TEST_P(Building, EachStationAndTheOneItSightsSeeEachOther) {
    for (const int stations : {2, 3, 7, 15, 16, 17, 41}) {
        const Scene scene = build(GetParam(), stations, stations);
        ASSERT_EQ(scene.stations.size(), stations);
        EXPECT_EQ(scene.setups[0].sighted, -1);
        for (int station = 1; station < stations; ++station) {
            SCOPED_TRACE(std::to_string(station) + " of " + std::to_string(stations));
            const int sighted = scene.setups[station].sighted;
            ASSERT_TRUE(sighted >= 0 && sighted < station);
            const Vec3 here = scene.stations[station].origin, there = scene.stations[sighted].origin;
            EXPECT_FALSE(is_blocked(scene.shapes, here, there));
            EXPECT_FALSE(is_blocked(scene.moving(station).shapes, here, there));
            EXPECT_FALSE(is_blocked(scene.moving(sighted).shapes, here, there));
        }
    }
}

TEST_P(Building, GrowsInStoreysThatShareTheStations) {
    for (const auto& [stations, storeys] : {std::pair{15, 1}, {16, 2}, {200, 7}, {500, 11}}) {
        const Site site({GetParam(), 1, stations});
        std::map<int, int> counts;
        for (int station = 0; station < stations; ++station) {
            ++counts[site.storey(station)];
            EXPECT_GT(site.pose(station)[11], 2.85 * site.storey(station) + 1.4);
            EXPECT_LT(site.pose(station)[11], 3.6 * (site.storey(station) + 1));
        }
        ASSERT_EQ(counts.size(), storeys);
        for (const auto& [storey, count] : counts) EXPECT_NEAR(count, 1.0 * stations / storeys, 2);
    }
}

TEST_P(Building, ThingsMoveBetweenScansAndOthersStay) {
    const Scene scene = build(GetParam(), 4, 12);
    const Vec3 everywhere{99, 99, 99};
    const Centres first = centres_near(scene.moving(0), {}, everywhere);
    EXPECT_EQ(first, centres_near(scene.moving(0), {}, everywhere));
    const std::size_t moved = count_only_in(first, centres_near(scene.moving(1), {}, everywhere));
    EXPECT_GT(moved, 4);
    EXPECT_LT(moved, first.size());
}

INSTANTIATE_TEST_SUITE_P(Site, Building, testing::Values("offices", "hotel"),
                         [](const auto& test) { return test.param; });

TEST(Hotel, StoreysDifferOnlyInLuggageWhereOfficesDifferInMost) {
    const auto share_changed = [](const std::string& name) {
        const Scene scene = build(name, 6, 16);
        // The first window of each storey's first room gives the storey's height.
        std::vector<Vec3> panes;
        for (const Shape& shape : scene.shapes) {
            const Vec3& p = shape.place.origin;
            if (shape.clear > 0 && p.y > 5 && p.x < 4) panes.push_back(p);
        }
        const Vec3 inward{0, -3, -0.5}, half{2.2, 2.8, 1.3};
        const Centres below = centres_near(scene, panes.at(0) + inward, half);
        return 1.0 * count_only_in(below, centres_near(scene, panes.at(1) + inward, half)) / below.size();
    };
    EXPECT_GT(share_changed("hotel"), 0);
    EXPECT_LT(share_changed("hotel"), 0.2);
    EXPECT_GT(share_changed("offices"), 0.7);
}

}  // namespace
}  // namespace gravreg::sim
