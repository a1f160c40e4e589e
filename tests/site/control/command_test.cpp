// A survey with control, from the command line.
#include <gtest/gtest.h>

#include "io/text/pose_file.hpp"
#include "simulate/control_files.hpp"
#include "site/runs.hpp"

namespace gravreg::test {
namespace {

class ControlCommand : public testing::Test {
protected:
    FolderRun run(std::vector<std::string> flags = {}) const {
        flags.insert(flags.end(), {"--control", points_, "--picks", picks_});
        return run_on_folder("survey", in_, out_, flags);
    }

    TempFolder folder_;
    fs::path in_ = folder_ / "in";
    fs::path out_ = folder_ / "out";
    fs::path points_ = in_ / "control/points.csv";
    fs::path picks_ = in_ / "control/picks.csv";
};

TEST_F(ControlCommand, PutsPosesAndTheCloudOnTheMapAndAlignsNothingAgain) {
    const sim::Site site = write_street(in_, 2);
    sim::write_control(site, 8, in_);
    const FolderRun result = run({"--check", "p2,P7"});
    ASSERT_EQ(result.status, 0) << result.err;
    const io::Pose pose = io::read_pose(out_ / "poses/s2.tfm"), truth = site.pose(1);
    for (std::size_t axis = 0; axis < 3; ++axis) {
        EXPECT_NEAR(pose[4 * axis + 3], truth[4 * axis + 3] + sim::kMapOrigin[axis], 0.005);
        EXPECT_NEAR(result.json["placed"][1]["sigma"][axis].get<double>(), 0.0015, 0.0012);
    }
    EXPECT_TRUE(contains(read_file(out_ / "merged.pcd"), "SIZE 8 8 8"));
    EXPECT_TRUE(contains(read_file(out_ / "control.csv"), "\nP2,check,"));
    EXPECT_TRUE(contains(read_file(out_ / "stations.csv"), "sigma_x,sigma_y,sigma_z"));

    const FolderRun swapped = run({"--control-columns", "PNEZ"});
    EXPECT_EQ(swapped.status, 3);
    EXPECT_TRUE(contains(swapped.err, "swapped"));
    EXPECT_EQ(swapped.json["alignments_run"], 0);
    EXPECT_EQ(run_on_folder("survey", in_, out_).status, 0);
    EXPECT_FALSE(fs::exists(out_ / "control.csv"));
}

TEST_F(ControlCommand, RefusesBadInputBeforeAnyWork) {
    const sim::Site site({"street", 2, 2, 6});
    sim::write_site(site, {1000}, in_);
    sim::write_control(site, 2, in_);
    EXPECT_EQ(run({"--check", "P9"}).status, 2);
    EXPECT_EQ(run({"--check", "P1,P2"}).status, 2);
    EXPECT_EQ(run({"--control-columns", "point,easting"}).status, 2);
    EXPECT_EQ(run({"--start", folder_ / "nowhere"}).status, 1);
    EXPECT_EQ(run_on_folder("survey", in_, out_, {"--scale"}).status, 2);
    EXPECT_EQ(run_on_folder("survey", in_, out_, {"--control", points_}).status, 2);
    write_file(points_, "P1,1.5,2.5,3.5\n");
    EXPECT_TRUE(contains(run().err, "--control-columns"));
    EXPECT_TRUE(contains(run({"--control-columns", "PENZ"}).err, "picks.csv: line 3"));
    EXPECT_FALSE(fs::exists(out_));

    fs::create_directories(out_);
    points_ = out_ / "control.csv";
    write_file(points_, "point,x,y,z\nP1,1,2,3\nP2,4,5,6\n");
    EXPECT_TRUE(contains(run().err, "would overwrite"));
}

}  // namespace
}  // namespace gravreg::test
