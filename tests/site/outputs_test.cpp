// Where batch and survey may write, and what a rerun leaves there.
#include "site/runs.hpp"

namespace gravreg::test {
namespace {

class Outputs : public testing::Test {
protected:
    Outputs() { fs::copy(source_path("data/street"), in_, fs::copy_options::recursive); }

    void expect_refusal(const std::string& command, const fs::path& output,
                        const std::vector<std::string>& flags = {}) {
        const auto before = contents_of(folder_.path());
        const FolderRun run = run_on_folder(command, in_, output, flags);
        EXPECT_EQ(run.status, 2) << command << " -o " << output;
        EXPECT_TRUE(contains(run.err, "holds inputs")) << run.err;
        EXPECT_EQ(contents_of(folder_.path()), before);
    }

    TempFolder folder_;
    fs::path in_ = folder_ / "in";
    fs::path out_ = folder_ / "out";
};

TEST_F(Outputs, NeverGoAmongTheInputsByAnyName) {
    fs::create_directory_symlink(in_, folder_ / "link");
    for (const std::string command : {"batch", "survey"}) {
        for (const char* output : {"in", "in/", "link", "in/groundtruth/..", "in/groundtruth"}) {
            expect_refusal(command, folder_ / output);
        }
    }
    expect_refusal("batch", folder_.path());  // its scene's folder would be `in`
}

TEST_F(Outputs, AReferenceMayLieAmongThemUnlessItWouldBeReplaced) {
    fs::create_directory(out_);
    fs::rename(in_ / "s1.ply", out_ / "merged.ply");
    expect_refusal("survey", out_, {"--reference", out_ / "merged.ply"});
    fs::rename(out_ / "merged.ply", out_ / "known.ply");
    EXPECT_EQ(run_on_folder("survey", in_, out_, {"--reference", out_ / "known.ply", "--no-clouds"}).status, 0);
}

TEST_F(Outputs, AMergedCloudInAnotherFrameGoesEvenWithoutTheStoredState) {
    ASSERT_EQ(run_on_folder("survey", in_, out_).status, 0);
    ASSERT_TRUE(fs::exists(out_ / "merged.pcd"));
    fs::remove_all(out_ / ".gravreg");
    ASSERT_EQ(run_on_folder("survey", in_, out_, {"--reference", "s2", "--no-clouds"}).status, 0);
    EXPECT_FALSE(fs::exists(out_ / "merged.pcd"));
}

TEST_F(Outputs, ASurveyTakesNoRefineAsItTakesTheKeyOfAConfigFile) {
    const auto pose_with = [&](const std::string& name, std::vector<std::string> flags) {
        flags.emplace_back("--no-clouds");
        const FolderRun run = run_on_folder("survey", in_, out_ / name, flags);
        EXPECT_EQ(run.status, 0) << run.err;
        return run.json.at("placed").at(1).at("transform");
    };
    const nlohmann::json unrefined = pose_with("flag", {"--no-refine"});
    EXPECT_EQ(unrefined, pose_with("key", {"--config", folder_.write("a.conf", "refine = no\n")}));
    EXPECT_NE(unrefined, pose_with("default", {}));
}

}  // namespace
}  // namespace gravreg::test
