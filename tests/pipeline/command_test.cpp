// The register command's flags, files, keys and exit statuses, on the sample pair.
#include "registering.hpp"
#include "support/pcl.hpp"

namespace gravreg::test {
namespace {

class RegisterCommand : public testing::Test {
protected:
    Registered run(const Words& flags = {}) const { return register_files(source, target, flags); }

    std::string source = source_path("data/street/s2.ply");
    std::string target = source_path("data/street/s1.ply");
    std::string truth_file = source_path("data/street/groundtruth/s2-s1.tfm");
    Pose truth = pose_in(truth_file);
    TempFolder folder;
};

TEST_F(RegisterCommand, GivesEveryKeyOfTheInterface) {
    const Registered done = run({"--truth", truth_file});
    ASSERT_TRUE(is_aligned(done, truth, 0.05, 0.01));
    for (const char* key :
         {"reason", "cause", "margin", "found_by", "candidates", "voxel", "rms", "tilt_deg", "weakest"}) {
        EXPECT_FALSE(done.json.at(key).is_null()) << key;
    }
    EXPECT_LE(done.json.at("inliers"), done.json.at("upper_bound"));
    EXPECT_LE(done.json.at("upper_bound"), done.json.at("matches"));
    EXPECT_GT(done.json.at("overlap"), 0.2);
    EXPECT_LE(done.json.at("overlap"), 1);
    EXPECT_LT(done.json.at("rotation_error_deg"), 0.05);
    EXPECT_LT(done.json.at("translation_error"), 0.01);
    EXPECT_GT(done.json.at("seconds").at("total"), 0);
}

TEST_F(RegisterCommand, PrintsASummary) {
    const ProgramResult done = run_program({"register", source, target});
    EXPECT_EQ(done.status, 0);
    for (const char* word : {"aligned:", "Yaw", "Overlap", "RMS", "Weakest", "Pose"}) {
        EXPECT_TRUE(contains(done.out, word)) << word;
    }
}

TEST_F(RegisterCommand, WritesTheMatrixAndEveryPointMovedByIt) {
    const std::string cloud = folder / "aligned.pcd";
    const Registered done = run({"-o", cloud, "--matrix", folder / "pose.tfm"});
    EXPECT_EQ(pose_in(folder / "pose.tfm"), done.pose());
    const auto points = [](const std::string& file) {
        return nlohmann::json::parse(run_program({"info", file, "--json"}).out).at("points");
    };
    EXPECT_EQ(points(cloud), points(source));
    EXPECT_TRUE(is_aligned(register_files(cloud, target), kIdentity, 0.05, 0.01));
}

TEST_F(RegisterCommand, WritesAnUntrustedPoseOnlyWhenForced) {
    Words flags{"--initial", folder.write("wrong.tfm", text_of(product(truth, yaw_and_shift(90, 0, 0, 0)))),
                "-o",        folder / "aligned.pcd",
                "--matrix",  folder / "pose.tfm"};
    const Registered refused = run(flags);
    EXPECT_EQ(refused.status, 3);
    EXPECT_NE(refused.json.at("advice"), "");
    EXPECT_FALSE(std::filesystem::exists(folder / "aligned.pcd") || std::filesystem::exists(folder / "pose.tfm"));
    flags.emplace_back("--force");
    EXPECT_EQ(run(flags).status, 3);
    EXPECT_TRUE(std::filesystem::exists(folder / "aligned.pcd") && std::filesystem::exists(folder / "pose.tfm"));
}

TEST_F(RegisterCommand, RefinesARoughInitialPose) {
    const Pose rough = product(truth, yaw_and_shift(2, 0.5, -0.4, 0.2));
    EXPECT_TRUE(is_aligned(run({"--initial", folder.write("rough.tfm", text_of(rough))}), truth, 0.05, 0.01));
}

TEST_F(RegisterCommand, GivesTheSameBitsOnAnyThreadsAndWithoutSimd) {
    const Pose one = run({"--threads", "1"}).pose();
    EXPECT_EQ(run({"--threads", "3"}).pose(), one);
    const ProgramResult portable =
        run_command({"env", "GRAVREG_SIMD=off", program_path(), "register", source, target, "--json"});
    const Registered done{portable.status, nlohmann::json::parse(portable.out), portable.err};
    EXPECT_EQ(done.json.at("simd"), false);
    EXPECT_EQ(done.pose(), one);
}

TEST_F(RegisterCommand, AlignsWithThePclFrontEnd) {
    SKIP_WITHOUT_PCL();
    const Registered done = run({"--frontend", "pcl"});
    EXPECT_TRUE(is_aligned(done, truth, 0.05, 0.01));
    EXPECT_GT(done.json.at("matches"), 0);
    EXPECT_EQ(done.err, "");
}

TEST_F(RegisterCommand, ClaimsNoBoundForASinglePass) {
    const Registered done = run({"--search", "single"});
    EXPECT_TRUE(is_aligned(done, truth, 0.05, 0.01));
    EXPECT_TRUE(done.json.at("upper_bound").is_null());
}

TEST_F(RegisterCommand, KeepsGravityExactlyWithoutRefinement) {
    const Registered done = run({"--no-refine"});
    ASSERT_TRUE(is_aligned(done, truth, 2, 3 * done.json.at("voxel").get<double>()));
    EXPECT_NEAR(done.pose()[10], 1, 1e-14);
}

TEST_F(RegisterCommand, DescribesTheUnrefinedPoseAndNotTheRefinedOne) {
    const SimulatedPair pair({"street", 33, 2, 8, 1});
    const Registered refined = register_points(pair.source, pair.target);
    ASSERT_GT(refined.json.at("tilt_deg"), 0.3);
    const Registered done = register_points(pair.source, pair.target, {"--no-refine"});
    EXPECT_NEAR(done.json.at("tilt_deg"), 0, 1e-6);
    EXPECT_GT(done.json.at("rms"), 2 * refined.json.at("rms").get<double>());
    EXPECT_LT(done.json.at("overlap"), refined.json.at("overlap"));
}

TEST_F(RegisterCommand, ReportsTheVoxelSizeThatItUsed) {
    const double chosen = run().json.at("voxel");
    for (const Words& finer : {Words{"--voxel", "0.001"}, {"--voxel", "0.01"}}) {
        const double used = run(finer).json.at("voxel");
        EXPECT_GT(used, chosen / 2) << finer[1];  // the grids come in steps of two
        EXPECT_LT(used, chosen * 2) << finer[1];
    }
    EXPECT_EQ(run({"--voxel", "0.5"}).json.at("voxel"), 0.5);
}

TEST_F(RegisterCommand, LetsFlagsWinOverAConfigAndThatOverAPreset) {
    const std::string config = folder.write("site.conf", "voxel = 0.3\n");
    EXPECT_EQ(run({"--preset", "eth", "--config", config}).json.at("voxel"), 0.3);
    EXPECT_EQ(run({"--config", config, "--voxel", "0.35"}).json.at("voxel"), 0.35);
}

TEST_F(RegisterCommand, ExitsTwoOnWrongUsage) {
    EXPECT_EQ(run_program({"register", source}).status, 2);
    for (const char* flag : {"--voxel=-1", "--voxel=nan", "--gravity=0,0,0", "--source-gravity=1,2", "--search=both",
                             "--preset=none", "--frontend=gpu", "--unknown"}) {
        const ProgramResult done = run_program({"register", source, target, flag});
        EXPECT_EQ(done.status, 2) << flag;
        EXPECT_TRUE(contains(done.err, std::string(flag).substr(0, std::string(flag).find('=')))) << done.err;
    }
}

TEST_F(RegisterCommand, ExitsOneAndNamesABadFile) {
    const std::string whole = read_file(source);
    for (const std::string bad : {folder / "missing.ply", folder.write("empty.ply", ""),
                                  folder.write("cut.ply", whole.substr(0, whole.size() / 2))}) {
        for (const ProgramResult& done :
             {run_program({"register", bad, target}), run_program({"register", source, bad})}) {
            EXPECT_EQ(done.status, 1);
            EXPECT_TRUE(contains(done.err, bad)) << done.err;
        }
    }
}

TEST_F(RegisterCommand, NeverOverwritesAnInput) {
    const std::string copy = folder.write("copy.ply", read_file(source));
    for (const char* flag : {"-o", "--matrix", "--report"}) {
        EXPECT_NE(run_program({"register", copy, target, flag, copy}).status, 0) << flag;
    }
    EXPECT_EQ(read_file(copy), read_file(source));
}

}  // namespace
}  // namespace gravreg::test
