// The sources of poses: the solver alone in the paper's mode, and the views that features miss.
#include "pipeline/registering.hpp"
#include "support/pcl.hpp"

namespace gravreg::test {
namespace {

class PaperMode : public testing::TestWithParam<const char*> {};

TEST_P(PaperMode, GivesExactlyTheSolversPoseOnTheSavedMatches) {
    if (std::string(GetParam()) == "pcl") SKIP_WITHOUT_PCL();
    const TempFolder folder;
    const SimulatedPair pair({"street", 61, 2, 6, 0, {463000, 5248000, 410}}, 100000);
    const Registered done = register_points(pair.source, pair.target,
                                            {"--method", "paper", "--no-refine", "--frontend", GetParam(), "--voxel",
                                             "0.3", "--save-matches", folder / "matches.txt"});
    EXPECT_TRUE(is_near(done.pose(), pair.truth, 2, 0.6, {463000, 5248000, 410}));
    EXPECT_EQ(done.json.at("found_by"), "solver");
    EXPECT_EQ(done.json.at("voxel"), 0.3);
    EXPECT_TRUE(done.json.at("upper_bound").is_null());
    EXPECT_FALSE(done.json.at("seconds").contains("plan"));

    const ProgramResult solved =
        run_program({"solve", folder / "matches.txt", "--search", "single", "--threshold", "0.3", "--json"});
    ASSERT_EQ(solved.status, 0) << solved.err;
    for (const char* key : {"transform", "matches", "inliers"}) {
        EXPECT_EQ(nlohmann::json::parse(solved.out).at(key), done.json.at(key)) << key;
    }
}

INSTANTIATE_TEST_SUITE_P(Sources, PaperMode, testing::Values("fast", "pcl"));

TEST(Sources, TheVerdictStillChecksThePapersPose) {
    const Xyz source = sim::Site({"street", 62}).scan(1, {60000}), target = sim::Site({"street", 63}).scan(0, {60000});
    const Registered done = register_points(source, target, {"--method", "paper"});
    EXPECT_EQ(done.status, 3);
    EXPECT_EQ(done.json.at("found_by"), "solver");
}

TEST(Sources, ASinglePassStopsOnTheSameCoarseGridAsTheFullSearch) {
    const SimulatedPair pair({"street", 64, 2, 6}, 300000);
    const Registered full = register_points(pair.source, pair.target);
    ASSERT_GT(full.json.at("feature_voxel"), full.json.at("voxel"));
    EXPECT_TRUE(full.json.at("seconds").contains("plan"));
    const Registered single = register_points(pair.source, pair.target, {"--search", "single"});
    EXPECT_TRUE(is_aligned(single, pair.truth, 0.02, 0.005));
    EXPECT_EQ(single.json.at("feature_voxel"), full.json.at("feature_voxel"));
}

class Leaning : public testing::TestWithParam<const char*> {};

TEST_P(Leaning, ScansAlignAtTwentyDegreesEach) {
    const SimulatedPair pair({GetParam(), 65, 2, 8, 20});
    EXPECT_TRUE(is_aligned(register_points(pair.source, pair.target), pair.truth, 0.05, 0.01));
}

INSTANTIATE_TEST_SUITE_P(Sources, Leaning, testing::Values("street", "hall"));

TEST(Sources, AMeadowAlignsByItsRelief) {
    const SimulatedPair pair({"meadow", 66, 2, 15}, 300000);
    EXPECT_TRUE(is_aligned(register_points(pair.source, pair.target), pair.truth, 0.1, 0.05));
}

// Stations 1, 2, 4 and 5 stand in rooms; 0 and 3 in the corridor, each before two of their doors.
TEST(Sources, ARoomAlignsThroughItsDoorAndNotWithAnotherRoom) {
    const sim::Site site({"offices", 67, 6});
    const Xyz room = site.scan(1, {500000});
    EXPECT_TRUE(is_aligned(register_points(room, site.scan(0, {500000})), site.relative_pose(1, 0), 0.1, 0.01));
    for (const int other : {4, 5}) EXPECT_EQ(register_points(room, site.scan(other, {500000})).status, 3) << other;
}

// The leaf draws every coarse peak so far along the wall that the scanners no longer see each other.
TEST(Sources, ACloserLookFindsTheDoorwayThatTheFirstMissed) {
    const sim::Site site({"offices", 1301, 200});
    const Registered done = register_points(site.scan(178, {300000}), site.scan(177, {300000}));
    EXPECT_TRUE(is_aligned(done, site.relative_pose(178, 177), 0.1, 0.01));
}

// Rooms that face each other across this hotel's corridor are mirror images, and each has a mirror and a window.
TEST(Sources, NoRoomIsPutInTheImageOfItsTwin) {
    const sim::Site site({"hotel", 3, 12});
    for (const int room : {2, 5, 8}) {
        const Registered run = register_points(site.scan(room, {400000}), site.scan(room - 1, {400000}));
        EXPECT_EQ(run.verdict(), "failed") << room;
    }
}

}  // namespace
}  // namespace gravreg::test
