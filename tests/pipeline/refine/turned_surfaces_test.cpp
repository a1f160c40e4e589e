#include "pipeline/refine/turned_surfaces.hpp"

#include <gtest/gtest.h>

#include <random>

#include "pipeline/registering.hpp"

namespace gravreg::test {
namespace {

constexpr double kVoxel = 0.025;

/// Upright surfaces, one for each turn, each 0.9 wide with 200 gaps. Every other normal points the other way.
std::vector<FlatGap> surfaces(const std::vector<double>& turns, double offset, double noise) {
    std::mt19937 random(1);
    std::normal_distribution<double> error(0, noise);
    std::vector<FlatGap> gaps;
    for (std::uint32_t surface = 0; surface < turns.size(); ++surface) {
        for (int row = 0; row < 10; ++row) {
            for (int column = 0; column < 20; ++column) {
                const double along = 0.045 * column, sign = (row + column) % 2 == 0 ? 1 : -1;
                const double gap = offset + turns[surface] * along + error(random);
                gaps.push_back({surface, {100.0 * surface, along, 0.2 * row}, {sign, 0, 0}, sign * gap});
            }
        }
    }
    return gaps;
}

std::ptrdiff_t count_turned(const std::vector<FlatGap>& gaps) {
    const std::vector<bool> turned = on_turned_surfaces(gaps, kVoxel);
    return std::count(turned.begin(), turned.end(), true);
}

TEST(TurnedSurfaces, ADoorThatSwungADegreeIsFoundWhole) {
    const std::vector<FlatGap> gaps = surfaces({0, 0.017, 0}, 0.004, 0.002);
    const std::vector<bool> turned = on_turned_surfaces(gaps, kVoxel);
    for (std::size_t i = 0; i < gaps.size(); ++i) ASSERT_EQ(turned[i], gaps[i].surface == 1) << i;
}

TEST(TurnedSurfaces, ScrapsOfADoorGoWithItAndTheFloorUnderItStays) {
    std::vector<FlatGap> gaps = surfaces({0.05, 0, 0}, 0, 0.002);
    gaps.push_back({7, {0.02, 0.8, 1}, {1, 0, 0}, 0.04});
    gaps.push_back({8, {0, 0.4, 0}, {0, 0, 1}, 0});
    const std::vector<bool> turned = on_turned_surfaces(gaps, kVoxel);
    EXPECT_TRUE(turned[gaps.size() - 2]);
    EXPECT_FALSE(turned.back());
}

TEST(TurnedSurfaces, AShiftNoiseOrATurnOfTheWholePoseIsNone) {
    EXPECT_EQ(count_turned(surfaces({0, 0, 0}, 0.03, 0.002)), 0);
    EXPECT_EQ(count_turned(surfaces({0, 0, 0, 0, 0, 0, 0, 0}, 0, 0.05)), 0);
    EXPECT_EQ(count_turned(surfaces({0.017, 0.017, 0}, 0, 0.002)), 0);
    EXPECT_EQ(count_turned({}), 0);
}

TEST(TurnedSurfaces, NoiseThatMovesThePlacesWithTheirGapsIsNone) {
    std::vector<FlatGap> gaps = surfaces({0, 0, 0}, 0, 0.015);
    for (FlatGap& gap : gaps) {
        if (gap.surface == 1) gap.place -= gap.gap * gap.normal;
    }
    EXPECT_EQ(count_turned(gaps), 0);
}

// The door between these stations stands at another angle in each scan.
TEST(TurnedSurfaces, ADoorDoesNotDragARoomAlongItsCorridor) {
    const sim::Site site({"offices", 1, 20});
    for (const int room : {2, 4}) {
        const int corridor = site.sighted(room);
        EXPECT_TRUE(is_aligned(register_points(site.scan(room, {300000}), site.scan(corridor, {300000})),
                               site.relative_pose(room, corridor), 0.02, 0.003))
            << room;
    }
}

// From the room, the corridor's scan shows one line of returns on the door, so only the jambs can speak against it.
TEST(TurnedSurfaces, JambsHoldARoomWhereTheTurnOfItsDoorCannotBeSeen) {
    const sim::Site site({"offices", 78, 26});
    for (const int room : {2, 4, 5}) {
        const int corridor = site.sighted(room);
        EXPECT_TRUE(is_aligned(register_points(site.scan(room, {300000}), site.scan(corridor, {300000})),
                               site.relative_pose(room, corridor), 0.02, 0.003))
            << room;
    }
}

}  // namespace
}  // namespace gravreg::test
