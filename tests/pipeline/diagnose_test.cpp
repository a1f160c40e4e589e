// A pair that was set up wrongly is declined with the cause, and the flag that it names mends it.
#include "io/system_samples.hpp"
#include "pipeline/registering.hpp"

namespace gravreg::test {
namespace {

constexpr double kFoot = 1200.0 / 3937;
constexpr Pose kYUp{1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 1};
constexpr Pose kUpsideDown{1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1};
constexpr Pose kSwapped{0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

constexpr Pose scaled(double xy, double z) {
    return {xy, 0, 0, 0, 0, xy, 0, 0, 0, 0, z, 0, 0, 0, 0, 1};
}

const SimulatedPair& street() {
    static const SimulatedPair pair({"street", 3}, 60000);
    return pair;
}

std::string las_of(const Xyz& xyz, const KeyValues& keys) {
    Points points;
    for (std::size_t i = 0; i < xyz.size(); i += 3) points.push_back({xyz[i], xyz[i + 1], xyz[i + 2]});
    return las_with_keys(keys).bytes(points);
}

class Mistake : public testing::Test {
protected:
    /// Expects the cause and the flags, and that these give a matrix between the files as they are stored.
    void expect_mended(const Pose& of_source, const Pose& of_target, const std::string& cause, const Words& flags,
                       const KeyValues& source_keys = {}, const KeyValues& target_keys = {}) const {
        const auto write = [&](const std::string& name, const Xyz& xyz, const KeyValues& keys) {
            return folder.write(name, keys.empty() ? ply_of(xyz) : las_of(xyz, keys)).string();
        };
        const std::string source = write("source", moved(of_source, street().source), source_keys);
        const std::string target = write("target", moved(of_target, street().target), target_keys);
        const Registered declined = register_files(source, target);
        EXPECT_EQ(declined.status, 3);
        EXPECT_TRUE(contains(declined.reason(), cause)) << declined.reason();
        std::string named;
        for (const std::string& word : flags) named += ' ' + word;
        EXPECT_TRUE(contains(declined.json.at("advice").get<std::string>(), named)) << declined.json.at("advice");

        Words words = flags;
        words.insert(words.end(), {"--matrix", folder / "pose.tfm", "-o", folder / "out.ply"});
        const Registered mended = register_files(source, target, words);
        ASSERT_EQ(mended.status, 0) << mended.err;
        EXPECT_EQ(pose_in(folder / "pose.tfm"), mended.pose());
        const Xyz place{8, -5, 3};
        const Xyz found = moved(mended.pose(), moved(of_source, place));
        const Xyz wanted = moved(of_target, moved(street().truth, place));
        const double unit = std::hypot(of_target[0], of_target[1], of_target[2]);
        EXPECT_LT(std::hypot(found[0] - wanted[0], found[1] - wanted[1], found[2] - wanted[2]), 0.05 * unit);
    }

    TempFolder folder;
};

TEST_F(Mistake, Millimetres) {
    expect_mended(scaled(1000, 1000), kIdentity, "1,000 times", {"--source-units", "mm", "--target-units", "m"});
    // The written cloud is in the target's unit, and the matrix serves as a start under the same flags.
    EXPECT_TRUE(is_aligned(register_files(folder / "out.ply", folder / "target"), kIdentity, 0.1, 0.05));
    const Registered again =
        register_files(folder / "source", folder / "target",
                       {"--source-units", "mm", "--initial", folder / "pose.tfm", "--truth", folder / "pose.tfm"});
    EXPECT_LT(again.json.at("translation_error").get<double>(), 0.02);
}

TEST_F(Mistake, FeetThatNoFileStates) {
    expect_mended(kIdentity, scaled(1 / 0.3048, 1 / 0.3048), "3.28 times",
                  {"--source-units", "m", "--target-units", "ft"});
}

TEST_F(Mistake, UnitsThatTheFilesState) {
    expect_mended(scaled(1 / kFoot, 1 / kFoot), kIdentity, "in US survey feet and the target in metres",
                  {"--source-units", "us-ft", "--target-units", "m"}, {{3076, 9003}}, {{3076, 9001}});
}

TEST_F(Mistake, HeightsInAnotherUnit) {
    expect_mended(scaled(1 / kFoot, 1 / kFoot), scaled(1 / kFoot, 1), "the target's z is in another unit",
                  {"--source-units", "us-ft", "--target-units", "us-ft,m"}, {{3076, 9003}},
                  {{3076, 9003}, {4099, 9001}});
}

TEST_F(Mistake, YUp) {
    expect_mended(kYUp, kIdentity, "the source has y up", {"--source-gravity", "0,-1,0"});
    expect_mended(kIdentity, kYUp, "the target has y up", {"--target-gravity", "0,-1,0"});
}

TEST_F(Mistake, UpsideDown) {
    expect_mended(kUpsideDown, kIdentity, "the source is upside down", {"--source-gravity", "0,0,1"});
}

TEST_F(Mistake, Mirrored) {
    expect_mended(kSwapped, kIdentity, "mirrored", {"--swap-xy"});
}

TEST_F(Mistake, DegreesAreRefusedOrNamed) {
    Pose degrees = scaled(1e-5, 1);
    degrees[3] = 8.5;
    degrees[7] = 47;
    const std::string stated =
        folder.write("a.las", las_of(moved(degrees, street().source), {{1024, 2}, {2048, 4326}}));
    const ProgramResult refused = run_program({"register", stated, stated});
    EXPECT_EQ(refused.status, 1);
    EXPECT_TRUE(contains(refused.err, "degrees") && contains(refused.err, "--units m")) << refused.err;
    EXPECT_EQ(nlohmann::json::parse(run_program({"info", stated, "--json"}).out).at("unit"), "degrees");
    EXPECT_TRUE(contains(register_points(moved(degrees, street().source), street().target).reason(), "like degrees"));
}

TEST_F(Mistake, NothingIsNamedForOtherPlacesAndNothingIsSpentOnAPairThatAligns) {
    const Registered apart = register_points(street().source, SimulatedPair({"forest", 4}, 60000).target);
    EXPECT_EQ(apart.status, 3);
    EXPECT_TRUE(apart.json.at("setup").is_null()) << apart.reason();
    EXPECT_FALSE(register_points(street().source, street().target).json.at("seconds").contains("diagnose"));
}

TEST_F(Mistake, ABatchAndASurveyNameTheScan) {
    folder.write("site/s1.ply", ply_of(street().target));
    folder.write("site/s2.ply", ply_of(street().source));
    folder.write("site/s3.ply", ply_of(moved(kUpsideDown, street().source)));
    for (const std::string command : {"batch", "survey", "survey"}) {
        const ProgramResult run = run_program({command, folder / "site", "-o", folder / command, "--no-clouds"});
        EXPECT_EQ(run.status, 3);
        EXPECT_TRUE(contains(run.err, "s3 is upside down") && contains(run.err, "--source-gravity 0,0,1")) << run.err;
    }
}

TEST_F(Mistake, ASurveyReportsInTheUnitThatItsScansState) {
    const Pose feet = scaled(1 / kFoot, 1 / kFoot);
    folder.write("site/s1.las", las_of(moved(feet, street().target), {{3076, 9003}}));
    folder.write("site/s2.las", las_of(moved(feet, street().source), {{3076, 9003}}));
    const auto links = [&](const std::string& out, Words flags) {
        flags.insert(flags.begin(), {"survey", folder / "site", "-o", folder / out, "--no-clouds"});
        EXPECT_EQ(run_program(flags).status, 0);
        return read_file(folder / out / "report.html");
    };
    const std::string stated = links("out", {});
    EXPECT_TRUE(stated == links("out", {"--units", "us-ft"}));
    EXPECT_FALSE(stated == links("out", {"--units", "m"}));
}

}  // namespace
}  // namespace gravreg::test
