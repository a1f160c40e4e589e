#include <gtest/gtest.h>

#include <future>

#include "site/runs.hpp"

namespace gravreg::test {
namespace {

class Batch : public testing::Test {
protected:
    FolderRun run(const std::vector<std::string>& flags = {}) const { return run_on_folder("batch", in_, out_, flags); }

    TempFolder folder_;
    fs::path in_ = folder_ / "in";
    fs::path out_ = folder_ / "out";
};

TEST_F(Batch, KilledAndFinishedByTwoShardsEndsLikeARunLeftAlone) {
    write_street(in_ / "eth", 4);
    write_street(in_ / "whu", 3, sim::FolderLayout::kWhuTls);
    fs::resize_file(in_ / "eth/s4.ply", 5000);
    const FolderRun alone = run_on_folder("batch", in_, folder_ / "alone");
    EXPECT_EQ(alone.status, 1);
    ASSERT_EQ(alone.json["pairs"].size(), 5U);
    for (const nlohmann::json& pair : alone.json["pairs"]) {
        if (pair["source"] == "s4") {
            EXPECT_EQ(pair["verdict"], "error");
            EXPECT_TRUE(contains(pair["reason"].get<std::string>(), "s4.ply"));
        } else {
            ASSERT_EQ(pair["verdict"], "aligned") << pair;
            EXPECT_LT(pair["translation_error"], 0.05);
        }
    }

    ASSERT_TRUE(kill_once_written("batch", in_, out_, out_ / "eth/s2-s1.tfm"));
    const auto finished_at = fs::last_write_time(out_ / "eth/s2-s1.pcd");
    auto first = std::async(std::launch::async, [this] { return run({"--shard", "1/2", "--threads", "1"}); });
    const FolderRun second = run({"--shard", "2/2", "--threads", "1"});
    EXPECT_EQ(first.get().json["pairs"].size() + second.json["pairs"].size(), 5U);
    const FolderRun last = run();
    EXPECT_EQ(last.status, 1);
    EXPECT_EQ(last.json["reused"], 4);
    EXPECT_EQ(fs::last_write_time(out_ / "eth/s2-s1.pcd"), finished_at);
    EXPECT_EQ(contents_of(out_).size(), contents_of(folder_ / "alone").size());
    for (const char* scene : {"eth", "whu"}) {
        EXPECT_EQ(contents_of(out_ / scene).size(), 4U);
        EXPECT_EQ(contents_of(out_ / scene), contents_of(folder_ / "alone" / scene));
    }
}

TEST_F(Batch, RedoesOnlyWhatChanged) {
    write_street(in_, 3);
    out_ = in_ / "results";
    EXPECT_EQ(run({"--no-clouds"}).json["scans_read"], 3);
    EXPECT_FALSE(fs::exists(out_ / "in/s2-s1.pcd"));

    const FolderRun clouds = run();
    EXPECT_EQ(clouds.status, 0);
    EXPECT_EQ(clouds.json["scans_read"], 0);
    const auto whole = contents_of(out_ / "in");
    EXPECT_EQ(whole.size(), 4U);

    fs::resize_file(out_ / "in/s2-s1.pcd", 100);
    fs::remove(out_ / "in/s3-s2.tfm");
    EXPECT_EQ(run().json["scans_read"], 0);
    EXPECT_EQ(contents_of(out_ / "in"), whole);

    write_file(in_ / "s3.ply", "ply\n");
    EXPECT_EQ(run().json["reused"], 1);
    EXPECT_EQ(contents_of(out_ / "in").size(), 2U) << "the old pose and cloud of s3 must go";

    write_file(in_ / "gravreg.conf", "voxel = 0.25\n");
    EXPECT_EQ(run().json["reused"], 0);
    EXPECT_TRUE(contains(read_file(out_ / "results.csv"), ",0.25,"));
}

TEST_F(Batch, ReadsEachScanOnceIfItMayAndGivesTheSamePosesIfNot) {
    write_street(in_, 3);
    EXPECT_EQ(run({"--all-pairs", "--no-clouds"}).json["scans_read"], 3);
    const FolderRun cramped =
        run_on_folder("batch", in_, folder_ / "cramped", {"--all-pairs", "--no-clouds", "--cache", "0.001"});
    EXPECT_EQ(cramped.json["scans_read"], 4);
    EXPECT_EQ(contents_of(out_ / "in"), contents_of(folder_ / "cramped/in"));
}

TEST_F(Batch, WritesNoPoseForADeclinedPairUnlessForced) {
    sim::write_site(sim::Site({"silo", 1, 2, 3}), {10000}, in_);
    EXPECT_EQ(run({"--force", "--voxel", "0.4"}).status, 3);
    EXPECT_TRUE(fs::exists(out_ / "in/s2-s1.tfm"));
    EXPECT_EQ(run({"--voxel", "0.4"}).status, 3);
    EXPECT_TRUE(fs::is_empty(out_ / "in"));
}

TEST_F(Batch, NamesStayTextInTheTableAndTheReport) {
    write_file(in_ / "=1+1,\"x\".ply", "damaged");
    write_file(in_ / "<b>\xFF.ply", "damaged");
    EXPECT_EQ(run().status, 1);
    EXPECT_TRUE(contains(read_file(out_ / "results.csv"), "\nin,\"'=1+1,\"\"x\"\"\",<b>"));
    EXPECT_TRUE(contains(read_file(out_ / "report.html"), "&lt;b&gt;&#xFFFD;"));
}

TEST_F(Batch, ABadConfigCostsOnlyItsScene) {
    write_street(in_ / "good", 2);
    fs::copy(in_ / "good", in_ / "bad");
    write_file(in_ / "bad/gravreg.conf", "voxle = 1\n");
    const FolderRun result = run({"--no-clouds"});
    EXPECT_EQ(result.status, 1);
    EXPECT_TRUE(contains(result.json["pairs"][0]["reason"].get<std::string>(), "gravreg.conf"));
    EXPECT_EQ(result.json["pairs"][1]["verdict"], "aligned");
}

TEST_F(Batch, DryRunAndWrongUsageWriteNothing) {
    write_file(in_ / "a.ply", "");
    write_file(in_ / "b.ply", "");
    EXPECT_EQ(run_program({"batch", in_, "-o", out_, "--dry-run"}).out, "in\tb\ta\n");
    for (const char* shard : {"0/2", "3/2", "1", "1/", "-1/2", "1/2x"}) EXPECT_EQ(run({"--shard", shard}).status, 2);
    EXPECT_EQ(run_program({"batch", in_}).status, 2);
    EXPECT_EQ(run_on_folder("batch", in_, in_).status, 2);
    EXPECT_EQ(run_on_folder("batch", in_, folder_.path()).status, 2) << "OUT/SCENE would be the scans' folder";
    EXPECT_EQ(contents_of(folder_.path()).size(), 2U);
}

TEST_F(Batch, RealBunnyWithAConfigForItsAxis) {
    SKIP_WITHOUT_SHARED("scans/bunny");
    fs::create_directories(in_);
    for (const auto& entry : fs::directory_iterator(fs::absolute(shared_path("scans/bunny")))) {
        fs::create_symlink(entry.path(), in_ / entry.path().filename());
    }
    write_file(in_ / "gravreg.conf", "gravity = 0,-1,0\n");
    const FolderRun result = run({"--no-clouds"});
    ASSERT_EQ(result.status, 0) << result.err;
    EXPECT_LT(result.json["pairs"][0]["translation_error"], 0.002);
}

TEST_F(Batch, JudgesTheResultsOfAnOlderJudgeAgainOnce) {
    write_street(in_, 3);
    EXPECT_EQ(run().json["rejudged"], 0);
    ASSERT_EQ(outdate_records(out_ / ".gravreg"), 2);
    for (const int outdated : {2, 0}) {
        const FolderRun result = run();
        EXPECT_EQ(result.status, 0) << result.err;
        EXPECT_EQ(result.json["rejudged"], outdated);
        EXPECT_EQ(result.json["reused"], 2 - outdated);
    }
}

}  // namespace
}  // namespace gravreg::test
