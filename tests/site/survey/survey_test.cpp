#include <gtest/gtest.h>

#include "io/reader.hpp"
#include "io/text/pose_file.hpp"
#include "site/runs.hpp"
#include "site/survey/signature.hpp"

namespace gravreg::test {
namespace {

Pose stored_pose(const fs::path& path) {
    return pose_from_rows(io::read_pose(path));
}

class Survey : public testing::Test {
protected:
    FolderRun run(const std::vector<std::string>& flags = {}) const {
        return run_on_folder("survey", in_, out_, flags);
    }

    void take(const fs::path& scan, const std::string& name) const {
        fs::create_directories(in_);
        fs::copy_file(scan, in_ / name);
    }

    std::uint64_t merged_points() const { return io::open_scan(out_ / "merged.pcd")->header().expected_points; }

    TempFolder folder_;
    fs::path in_ = folder_ / "in";
    fs::path out_ = folder_ / "out";
};

TEST_F(Survey, PlacesShuffledScansAndLeavesOutAStranger) {
    const sim::Site site = write_street(folder_ / "street", 3);
    sim::write_site(sim::Site({"hall", 1, 2, 5}), {10000}, folder_ / "hall");
    take(folder_ / "hall/s1.ply", "a.ply");
    take(folder_ / "street/s2.ply", "b.ply");
    take(folder_ / "street/s3.ply", "c.ply");
    take(folder_ / "street/s1.ply", "d.ply");
    const FolderRun result = run({"--voxel", "0.25"});
    EXPECT_EQ(result.status, 3);
    EXPECT_EQ(result.json["groups"], nlohmann::json::parse(R"([["b", "c", "d"], ["a"]])"));
    EXPECT_TRUE(contains(result.err, "not placed: a: no verified link"));
    EXPECT_FALSE(fs::exists(out_ / "poses/a.tfm"));
    EXPECT_TRUE(stored_pose(out_ / "poses/b.tfm").matrix().isIdentity(0));
    const Pose truth = pose_from_rows(site.relative_pose(0, 1));
    EXPECT_LT(translation_error(stored_pose(out_ / "poses/d.tfm"), truth), 0.02);
    const nlohmann::json& station = result.json["placed"][2];
    EXPECT_NEAR(station["position"][0].get<double>(), truth.translation().x(), 0.02);
    EXPECT_NEAR(station["heading_deg"].get<double>(), std::atan2(truth(1, 0), truth(0, 0)) / kDegree, 0.1);
    EXPECT_EQ(io::open_scan(out_ / "merged.pcd")->header().fields.back(), "scan");

    const std::uint64_t all = merged_points();
    EXPECT_NEAR(static_cast<double>(all), 180000, 20000);
    EXPECT_EQ(run({"--voxel", "0.25", "--thin", "1", "--reference", "d"}).json["scans_read"], 0);
    EXPECT_LT(merged_points(), all / 5);
    EXPECT_LT(translation_error(stored_pose(out_ / "poses/b.tfm"), truth.inverse()), 0.02);
}

TEST_F(Survey, ExaminesOneScanOfASeparateGroupForAWrongSetUp) {
    write_street(in_, 4);
    sim::write_site(sim::Site({"forest", 1, 3, 4}), {60000}, folder_ / "forest");
    for (const std::string name : {"1.ply", "2.ply", "3.ply"}) take(folder_ / "forest" / ('s' + name), 't' + name);
    const FolderRun result = run({"--no-clouds"});
    EXPECT_EQ(result.json["groups"], nlohmann::json::parse(R"([["s1", "s2", "s3", "s4"], ["t1", "t2", "t3"]])"));
    EXPECT_LE(result.json["scans_read"], 7 + 1 + 3);  // that one again, with three partners
    EXPECT_EQ(run({"--no-clouds"}).json["scans_read"], 0);
}

TEST_F(Survey, AddingAScanAlignsOnlyItsOwnPairsAndRemovingItNone) {
    write_street(folder_ / "street", 4);
    for (const std::string name : {"s1.ply", "s3.ply", "s4.ply"}) take(folder_ / "street" / name, name);
    ASSERT_EQ(run().status, 0);
    const auto poses = contents_of(out_ / "poses");
    const auto merged_at = fs::last_write_time(out_ / "merged.pcd");
    EXPECT_EQ(run().json["scans_read"], 0);
    EXPECT_EQ(fs::last_write_time(out_ / "merged.pcd"), merged_at);

    take(folder_ / "street/s2.ply", "s2.ply");
    const FolderRun added = run();
    EXPECT_EQ(added.status, 0);
    EXPECT_LE(added.json["alignments_run"], 3);

    fs::resize_file(in_ / "s2.ply", 1000);
    const FolderRun damaged = run();
    EXPECT_EQ(damaged.status, 1);
    EXPECT_EQ(damaged.json["alignments_run"], 0);
    EXPECT_EQ(contents_of(out_ / "poses"), poses);

    fs::remove(in_ / "s4.ply");
    run();
    EXPECT_EQ(contents_of(out_ / "poses").size(), 2U);
}

TEST_F(Survey, KilledAndStartedAgainOnOneThreadEndsLikeARunLeftAlone) {
    write_street(in_, 4);
    const FolderRun alone = run_on_folder("survey", in_, folder_ / "alone");
    ASSERT_TRUE(kill_once_written("survey", in_, out_, out_ / ".gravreg/survey/pairs/*.json"));
    EXPECT_LT(run({"--threads", "1"}).json["alignments_run"], alone.json["alignments_run"]);
    for (const char* file : {"poses/s4.tfm", "links.csv", "stations.csv", "merged.pcd", "report.html"}) {
        EXPECT_TRUE(read_file(out_ / file) == read_file(folder_ / "alone" / file)) << file;
    }
}

TEST_F(Survey, JudgesTheResultsOfAnOlderJudgeAgainOnce) {
    write_street(in_, 3);
    EXPECT_EQ(run().json["rejudged"], 0);
    const int records = outdate_records(out_ / ".gravreg/survey/pairs");
    ASSERT_GE(records, 2);
    const fs::path old_evidence = folder_.write("out/.gravreg/survey/evidence-2", "");
    for (const int outdated : {records, 0}) {
        const FolderRun result = run();
        EXPECT_EQ(result.status, 0) << result.err;
        EXPECT_EQ(result.json["rejudged"], outdated);
        EXPECT_EQ(result.json["alignments_run"] > 0, outdated > 0);
        EXPECT_FALSE(fs::exists(old_evidence));
    }
}

TEST_F(Survey, TakesTheFrameOfAGeoreferencedScanFromElsewhere) {
    const sim::Site site = write_street(folder_ / "street", 2);
    const Pose to_grid(Eigen::Translation3d(465000, 5249000, 400));
    sim::write_site(sim::Site({"street", 2, 2, 6, 0, {465000, 5249000, 400}}), {60000}, folder_ / "grid");
    take(folder_ / "street/s2.ply", "local.ply");
    const FolderRun result = run({"--reference", folder_ / "grid/s1.ply"});
    ASSERT_EQ(result.status, 0) << result.err;
    const Pose truth = to_grid * pose_from_rows(site.relative_pose(1, 0));
    EXPECT_LT(translation_error(stored_pose(out_ / "poses/local.tfm"), truth), 0.02);
    EXPECT_NEAR(result.json["placed"][0]["position"][1].get<double>(), truth.translation().y(), 0.02);
    EXPECT_TRUE(contains(read_file(out_ / "merged.pcd"), "SIZE 8 8 8"));
}

TEST_F(Survey, RefusesWhatCannotBeDone) {
    fs::create_directories(in_);
    EXPECT_EQ(run().status, 1);
    write_file(in_ / "a.ply", "damaged");
    EXPECT_EQ(run({"--reference", "b"}).status, 2);
    EXPECT_EQ(run({"--units", "parsec"}).status, 2);
    EXPECT_EQ(run_on_folder("survey", in_, in_).status, 2);
    EXPECT_EQ(run({"--reference", "a"}).status, 1);
    EXPECT_EQ(run().json["placed"].size(), 0U);
}

TEST_F(Survey, RealCarParkIsOneGroup) {
    SKIP_WITHOUT_SHARED("scans/car-park");
    in_ = shared_path("scans/car-park");
    const FolderRun result = run({"--no-clouds"});
    ASSERT_EQ(result.status, 0) << result.err;
    EXPECT_LT(translation_error(stored_pose(out_ / "poses/scan006.tfm"),
                                stored_pose(in_ / "groundtruth/scan006-scan000.tfm")),
              0.1);
}

TEST(Signature, RanksANeighbourFirstWhateverTheYaw) {
    const TempFolder folder;
    constexpr int kStations = 10;
    sim::write_site(sim::Site({"street", 1, kStations, 15}), {200000}, folder.path());
    std::vector<site::Signature> signatures;
    double cell = 0;
    for (int i = 1; i <= kStations; ++i) {
        Timings timings;
        const Scan scan(folder / ('s' + std::to_string(i) + ".ply"), Settings(), timings);
        if (i == 1) cell = site::signature_cell(scan.thinned(300000), scan.voxel());
        signatures.push_back(site::signature_of(scan.thinned(300000), cell));
    }
    for (int i = 0; i < kStations; ++i) {
        std::pair<double, int> best(-1, -1);
        for (int j = 0; j < kStations; ++j) {
            if (j != i) best = std::max(best, {site::likeness(signatures[i], signatures[j]), j});
        }
        EXPECT_LE(std::abs(best.second - i), 2) << "station " << i;
    }
}

}  // namespace
}  // namespace gravreg::test
