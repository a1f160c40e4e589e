// One pair, as it might arrive: in any unit, place, lean and state of cleanliness.
#include "registering.hpp"

namespace gravreg::test {
namespace {

const sim::SiteOptions& street() {
    static const sim::SiteOptions options{"street", 31, 2, 12};
    return options;
}

SimulatedPair scaled(SimulatedPair pair, double factor) {
    for (Xyz* xyz : {&pair.source, &pair.target}) {
        for (double& coordinate : *xyz) coordinate *= factor;
    }
    for (const std::size_t i : {3, 7, 11}) pair.truth[i] *= factor;
    return pair;
}

TEST(NoSettings, WorksInMillimetresAndInKilometres) {
    for (const double factor : {1000.0, 0.001}) {
        const SimulatedPair pair = scaled(SimulatedPair(street()), factor);
        EXPECT_TRUE(is_aligned(register_points(pair.source, pair.target), pair.truth, 0.02, 0.005 * factor)) << factor;
    }
}

TEST(NoSettings, FindsScannersFarFromTheOrigin) {
    const SimulatedPair pair(street());
    const Pose source_frame = yaw_and_shift(200, 463000, 5248000, 400);
    const Pose target_frame = yaw_and_shift(0, -685, 40, 0);
    const Registered done = register_points(moved(source_frame, pair.source), moved(target_frame, pair.target));
    const Pose truth = product(target_frame, product(pair.truth, inverse(source_frame)));
    ASSERT_TRUE(is_aligned(done, truth, 0.02, 0.005, {463000, 5248000, 400}));
    EXPECT_NEAR(done.json.at("source").at("scanner").at(0), 463000, 0.5);
    EXPECT_NEAR(done.json.at("source").at("scanner").at(1), 5248000, 0.5);
}

TEST(NoSettings, TakesFiveDegreesOfTilt) {
    const SimulatedPair pair(street());
    const double c = std::cos(5 * kDegrees);
    const double s = std::sin(5 * kDegrees);
    const Pose lean{1, 0, 0, 0, 0, c, -s, 0, 0, s, c, 0, 0, 0, 0, 1};
    const Xyz source = moved(lean, pair.source);
    const Registered done = register_points(source, pair.target);
    EXPECT_TRUE(is_aligned(done, product(pair.truth, inverse(lean)), 0.02, 0.005));
    EXPECT_NEAR(done.json.at("tilt_deg"), 5, 0.02);
    // No 4-DOF pose is right here.
    EXPECT_EQ(register_points(source, pair.target, {"--no-refine"}).status, 3);
}

TEST(NoSettings, IgnoresNoReturnsNanAndStrays) {
    SimulatedPair pair(street());
    pair.source.resize(2 * pair.source.size(), 0);
    pair.source.insert(pair.source.end(), {NAN, 0, 0, 1, INFINITY, 1, 3e4, -2e4, 900, 1e30, 0, 0, -8e6, 1, 1});
    const Registered done = register_points(pair.source, pair.target);
    EXPECT_TRUE(is_aligned(done, pair.truth, 0.02, 0.005));
    EXPECT_EQ(done.json.at("source").at("no_returns"), (pair.source.size() / 3 - 5) / 2);
}

TEST(NoSettings, TheOrderOfThePointsChangesNothing) {
    const sim::Site site(street());
    const Xyz target = site.scan(0, {100000});
    const Words flags{"--voxel", "0.2"};
    EXPECT_EQ(register_points(site.scan(1, {100000, 0.003, false, true}), target, flags).pose(),
              register_points(site.scan(1, {100000}), target, flags).pose());
}

TEST(NoSettings, TakesAGravityForEachScanAndSuggestsAMissingOne) {
    const SimulatedPair pair(street(), 60000);
    const Pose y_up{1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1};
    const Xyz source = moved(y_up, pair.source);
    const Pose truth = product(pair.truth, inverse(y_up));
    EXPECT_TRUE(is_aligned(register_points(source, pair.target, {"--source-gravity=0,-9.8,0"}), truth, 0.05, 0.01));

    const Registered unaided = register_points(source, moved(y_up, pair.target));
    EXPECT_EQ(unaided.status, 3);
    EXPECT_TRUE(contains(unaided.json.at("advice").get<std::string>(), "--gravity")) << unaided.json.at("advice");
}

TEST(NoSettings, SuggestsAVoxelSizeInPlaceOfOneThatCannotWork) {
    const SimulatedPair pair(street(), 60000);
    const Registered coarse = register_points(pair.source, pair.target, {"--voxel", "100"});
    EXPECT_EQ(coarse.status, 3);
    EXPECT_TRUE(contains(coarse.err, "try --voxel")) << coarse.err;
    const Registered fine = register_points(pair.source, pair.target, {"--voxel", "0.0001"});
    EXPECT_TRUE(is_aligned(fine, pair.truth, 0.05, 0.01));
    EXPECT_TRUE(contains(fine.err, "too fine")) << fine.err;
}

}  // namespace
}  // namespace gravreg::test
