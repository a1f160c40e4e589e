#include "pipeline/refine/faces.hpp"

#include <gtest/gtest.h>

#include "pipeline/registering.hpp"

namespace gravreg::test {
namespace {

constexpr double kTolerance = 0.004, kVoxel = 0.025;

/// Links on one face, which the motion must move by `step`.
void add_thing(std::vector<Face>& faces, int links, double along, double facing, double step,
               double sigma = kTolerance) {
    for (int i = 0; i < links; ++i) {
        faces.push_back({along + 1e-4 * i, facing, -facing * step, -facing * step, 1 / (sigma * sigma)});
    }
}

TEST(Faces, ThatAgreeGiveTheirStepWhicheverWayTheyFace) {
    std::vector<Face> faces;
    add_thing(faces, 20, 3, 1, 0.007);
    add_thing(faces, 2, -1, -0.8, 0.007);
    EXPECT_NEAR(closing_step(faces, kTolerance, kVoxel), 0.007, 1e-12);
}

TEST(Faces, OneLargeThingThatMovedLosesToAFewSmallOnes) {
    std::vector<Face> faces;
    add_thing(faces, 200, 0, 1, 0.025);
    for (const double along : {-2, 1, 4}) add_thing(faces, 4, along, 1, 0);
    EXPECT_NEAR(closing_step(faces, kTolerance, kVoxel), 0, 0.0005);
}

TEST(Faces, ARoughThingHasNoMoreSayForItsManyLinks) {
    std::vector<Face> faces;
    add_thing(faces, 200, 0, 1, 0.004, 8 * kTolerance);
    add_thing(faces, 4, 2, 1, 0);
    EXPECT_NEAR(closing_step(faces, kTolerance, kVoxel), 0, 0.0001);
}

testing::AssertionResult room_is_within(double metres, std::uint64_t seed, int room, int corridor) {
    const sim::Site site({"offices", seed, 200});
    const Registered done = register_points(site.scan(room, {300000}), site.scan(corridor, {300000}));
    return is_aligned(done, site.relative_pose(room, corridor), 0.05, metres);
}

// Through this doorway, most of what faces along the wall is the leaf of the door opposite.
TEST(Faces, ADoorThatSwungDoesNotPullARoomAlongItsWall) {
    EXPECT_TRUE(room_is_within(0.005, 1102, 11, 9));
}

// The corridor's scanner has one scan line on it, which cannot show a turn.
TEST(Faces, NorDoesOneThatIsSeenEdgeOn) {
    EXPECT_TRUE(room_is_within(0.005, 1102, 20, 18));
}

TEST(Faces, TheScanLinesOnAWindowFrameAreNotDrawnTogether) {
    EXPECT_TRUE(room_is_within(0.005, 1503, 182, 180));
}

}  // namespace
}  // namespace gravreg::test
