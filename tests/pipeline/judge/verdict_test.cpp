// Right, or it says so: simulated pairs with a pose, with several, and with none.
#include "pipeline/registering.hpp"

namespace gravreg::test {
namespace {

class EachScene : public testing::TestWithParam<const char*> {};

TEST_P(EachScene, IsAlignedToMillimetres) {
    const SimulatedPair pair({GetParam(), 21, 2, 10}, 2000000);
    EXPECT_TRUE(is_aligned(register_points(pair.source, pair.target), pair.truth, 0.01, 0.003));
}

TEST_P(EachScene, IsNotAlignedWithAnotherSeed) {
    const Xyz source = sim::Site({GetParam(), 22, 2, 10}).scan(1, {60000});
    const Xyz target = sim::Site({GetParam(), 23, 2, 10}).scan(0, {60000});
    EXPECT_EQ(register_points(source, target).status, 3);
}

INSTANTIATE_TEST_SUITE_P(Verdict, EachScene, testing::Values("street", "forest", "hall", "railway"));

class BareShape : public testing::TestWithParam<const char*> {};

TEST_P(BareShape, IsNotAlignedEvenFromTheTruePose) {
    const SimulatedPair pair({GetParam(), 24, 2, 8}, 60000);
    EXPECT_EQ(register_points(pair.source, pair.target).status, 3);
    const TempFolder folder;
    EXPECT_EQ(
        register_points(pair.source, pair.target, {"--initial", folder.write("true.tfm", text_of(pair.truth))}).status,
        3);
}

INSTANTIATE_TEST_SUITE_P(Verdict, BareShape, testing::Values("floor", "tunnel", "silo"));

TEST(Verdict, ARoomThatFitsHalfATurnRoundIsAmbiguous) {
    const Registered done = register_points(moved(yaw_and_shift(35, 0, 0, 0), Room().scan(3, 2)), Room().scan(8, 4.5));
    EXPECT_EQ(done.verdict(), "ambiguous");
    EXPECT_EQ(done.cause(), "rival");
    EXPECT_TRUE(contains(done.reason(), "180 degrees")) << done.reason();
}

// The half-turn that brings the scanners together lands most, and in an empty room nothing can speak against it.
TEST(Verdict, ALongEmptyRoomIsNotFoldedInHalf) {
    for (const auto& [length, step_deg] : {std::pair(18.0, 0.25), {36, 0.25}, {24, 0.6}, {50, 0.6}, {80, 0.6}}) {
        const Xyz source = moved(yaw_and_shift(35, 0, 0, 0), Room{length}.scan(length - 3, 4.5, step_deg));
        const Registered done = register_points(source, Room{length}.scan(4, 2, step_deg));
        EXPECT_EQ(done.verdict(), "ambiguous") << length << ": " << done.reason();
    }
}

class EmptyRoom : public testing::TestWithParam<double> {
protected:
    /// No pose can be proven here, so even the right one would be trusted by luck.
    static void expect_declined(const Xyz& source, const Xyz& target, double shift) {
        const Registered done = register_points(moved(yaw_and_shift(35, 5 * shift, 3 * shift, shift), source),
                                                moved(yaw_and_shift(0, 5 * shift, 3 * shift, shift), target));
        EXPECT_EQ(done.status, 3) << done.reason();
    }

    Room room{GetParam()};
    Xyz source = room.scan(room.length - 3, 4.5);
    Xyz target = room.scan(2.5, 2);
};

TEST_P(EmptyRoom, IsNotFoldedWhenThinnedAndMoved) {
    expect_declined(thinned(source, 0.05), thinned(target, 0.05), 100);
}

// The strays of the two scans meet when the room is folded.
TEST_P(EmptyRoom, IsNotFoldedByStraysOutside) {
    expect_declined(with_strays(source, {15, 0, 0}), with_strays(target, {-14.5, 0.5, 0}), 0);
}

INSTANTIATE_TEST_SUITE_P(Verdict, EmptyRoom, testing::Values(7, 18, 50));

TEST(Verdict, ObjectsSettleARailwayWhoseHalfTurnScoresNearlyAsWell) {
    const SimulatedPair pair({"railway", 1007, 2, 27.1}, 2000000);
    const Registered done = register_points(pair.source, pair.target);
    EXPECT_TRUE(is_aligned(done, pair.truth, 0.02, 0.01));
    EXPECT_EQ(done.cause(), "none");
}

TEST(Verdict, PassersByDoNotMakeARailwayALookAlike) {
    const SimulatedPair pair({"railway", 1001, 2, 25.9}, 2000000);
    const Registered done = register_points(pair.source, pair.target);
    EXPECT_TRUE(is_aligned(done, pair.truth, 0.02, 0.005));
    EXPECT_GT(done.json.at("candidates").at(0).at("conflict"), 0.005);
}

// From the two ends of a long hall, the half-turn that brings the scanners together lands far more than the truth.
TEST(Verdict, TheHalfTurnOfASymmetricHallIsNotTrusted) {
    const SimulatedPair pair({"hall", 2, 2, 29.1}, 500000);
    const Registered done = register_points(pair.source, pair.target);
    EXPECT_TRUE(done.status == 3 || is_aligned(done, pair.truth, 0.1, 0.05)) << done.reason();
}

// A few things land under this mirror image, but they do so under other poses too.
TEST(Verdict, TheSearchGoesOnWhileRivalsSpeakAgainstALookAlike) {
    const SimulatedPair pair({"hall", 3029, 2, 90.1}, 500000);
    const Registered done = register_points(pair.source, pair.target);
    EXPECT_EQ(done.verdict(), "ambiguous");
    EXPECT_EQ(done.cause(), "rival") << done.reason();
}

/// The side of a lumpy ball that faces an azimuth, evenly sampled, in a frame whose origin says nothing.
Xyz one_side(double azimuth_deg) {
    constexpr int kPoints = 120000;
    Xyz xyz;
    for (int i = 0; i < kPoints; ++i) {
        const double z = 2 * (i + 0.5) / kPoints - 1;
        const double x = std::sqrt(1 - z * z) * std::cos(137.507764 * kDegrees * i);
        const double y = std::sqrt(1 - z * z) * std::sin(137.507764 * kDegrees * i);
        if (x * std::cos(azimuth_deg * kDegrees) + y * std::sin(azimuth_deg * kDegrees) < 0) continue;
        const double radius = 1 + 0.15 * std::sin(5 * x + 2 * z) * std::cos(4 * y) + 0.08 * std::sin(9 * z + 7 * x * y);
        xyz.insert(xyz.end(), {5 + radius * x, 5 + radius * y, 5 + radius * z});
    }
    return xyz;
}

TEST(Verdict, TwoSidesOfAnObjectWithNoScannerAreAligned) {
    const Pose frame = yaw_and_shift(70, 1, 2, 3);
    EXPECT_TRUE(is_aligned(register_points(one_side(90), moved(frame, one_side(0))), frame, 0.05, 0.002, {5, 5, 5}));
}

TEST(Verdict, TheRmsIsThatOfTheNoise) {
    const SimulatedPair pair({"hall", 29, 2, 8}, 500000);
    const double rms = register_points(pair.source, pair.target).json.at("rms");
    EXPECT_GT(rms, 0.001);  // 3 mm along the ray is less across an oblique surface
    EXPECT_LT(rms, 0.004);
}

TEST(Verdict, TheTwoEndsOfAHallAreNotTakenForOne) {
    for (const sim::SiteOptions& options : {sim::SiteOptions{"hall", 1, 10, 10}, {"hall", 2006, 2, 91.1}}) {
        const sim::Site site(options);
        const auto last = options.stations - 1;
        const Registered done = register_points(site.scan(last, {300000}), site.scan(0, {300000}));
        EXPECT_TRUE(done.status == 3 || is_aligned(done, site.relative_pose(last, 0), 0.1, 0.05)) << done.reason();
    }
}

// A decimetre too high, the walls of a corridor still land, and less of what moved in it is seen through.
TEST(Verdict, APoseThatHasSlippedOffTheFloorDoesNotLead) {
    for (const auto& [scene, station] : {std::pair("hotel", 155), std::pair("offices", 138)}) {
        const sim::Site site({scene, 1001, 200});
        const Registered done = register_points(site.scan(station, {300000}), site.scan(station - 3, {300000}));
        EXPECT_TRUE(is_near(done.pose(), site.relative_pose(station, station - 3), 0.05, 0.01)) << done.reason();
    }
}

TEST(Verdict, ACrowdThatHasMovedOnDoesNotRefuteAPose) {
    for (const std::uint64_t seed : {1, 2, 3}) {
        const sim::Site site({"concourse", seed, 8, 6});
        const Registered done = register_points(site.scan(4), site.scan(3));
        EXPECT_TRUE(is_aligned(done, site.relative_pose(4, 3), 0.05, 0.005)) << seed;
    }
}

TEST(Verdict, TooFewPointsFailWithAReason) {
    const Xyz scan = sim::Site({"hall", 25}).scan(0, {20000});
    for (const Xyz& few : {Xyz{0, 0, 0}, Xyz{1, 2, 3}, Xyz(300, 1.5), Xyz{1, 0, 0, 0, 1, 0, 0, 0, 1}, Xyz{NAN, 1, 2}}) {
        for (const Registered& done :
             {register_points(few, scan), register_points(scan, few), register_points(few, few)}) {
            EXPECT_EQ(done.status, 3);
            EXPECT_EQ(done.verdict(), "failed");
            EXPECT_NE(done.reason(), "");
        }
    }
}

TEST(Verdict, SwappingTheScansGivesTheInversePose) {
    const SimulatedPair pair({"street", 26, 2, 12});
    const Pose forward = register_points(pair.source, pair.target).pose();
    EXPECT_TRUE(is_aligned(register_points(pair.target, pair.source), inverse(forward), 1e-9, 1e-9));
}

TEST(Verdict, AScanOntoItselfGivesTheIdentity) {
    const Xyz scan = sim::Site({"street", 27}).scan(0, {100000});
    EXPECT_TRUE(is_aligned(register_points(scan, scan), kIdentity, 1e-4, 1e-4));
}

TEST(Verdict, ASmallScanAlignsIntoAMergedCloud) {
    const sim::Site site({"street", 28, 5, 15});
    const Pose frame = yaw_and_shift(140, 500, -300, 20);
    Xyz merged;
    for (const int station : {0, 1, 3, 4}) {
        const Xyz scan = moved(product(frame, site.pose(station)), site.scan(station, {150000}));
        merged.insert(merged.end(), scan.begin(), scan.end());
    }
    const Xyz whole = site.scan(2, {150000});
    Xyz small;
    for (std::size_t i = 0; i < whole.size(); i += 3) {
        if (std::hypot(whole[i], whole[i + 1]) < 20) small.insert(small.end(), {whole[i], whole[i + 1], whole[i + 2]});
    }
    EXPECT_TRUE(is_aligned(register_points(small, merged), product(frame, site.pose(2)), 0.05, 0.01));
}

}  // namespace
}  // namespace gravreg::test
