// Control, picks, links and rough poses, as people save them.
#include <gtest/gtest.h>

#include "site/control/control.hpp"
#include "site/named_table.hpp"
#include "site/survey/steering.hpp"
#include "support/files.hpp"

namespace gravreg::site {
namespace {

class SurveyFiles : public testing::Test {
protected:
    SurveyFiles() {
        for (const std::string name : {"s1", "s2", "Hall 3"}) {
            ScanFile& scan = scene_.scans.emplace_back();
            scan.name = name;
            scan.path = name + ".ply";
        }
    }

    fs::path file(const std::string& text) const {
        test::write_file(folder_ / "table.csv", text);
        return folder_ / "table.csv";
    }

    std::vector<ControlPoint> points(const std::string& text, const std::vector<std::string>& columns = {}) const {
        return read_control_points(file(text), columns, {});
    }

    std::vector<Pick> picks(const std::string& text) const {
        Control control;
        control.points = points("point,e,n,h\nP1,1,2,3\nP2,4,5,6\n");
        return read_picks(file(text), scene_, control, {});
    }

    Steering links(const std::string& text) const {
        Steering steering;
        read_link_requests(file(text), scene_, {}, steering);
        return steering;
    }

    template <typename Read>
    static void expect_error(const Read& read, const std::string& words) {
        try {
            read();
            ADD_FAILURE() << "no error: " << words;
        } catch (const io::FileError& error) {
            EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
        }
    }

    test::TempFolder folder_;
    Scene scene_;
};

TEST_F(SurveyFiles, ControlInManySpellings) {
    for (const char* text : {
             "point,easting,northing,height\nP1,465000.125,5249000.5,410\n",
             "\xEF\xBB\xBFJob 12, level "
             "2\r\n\r\nName;Northing;Easting;Elevation;Code\r\nP1;5249000,5;465000,125;410;a, b\r\n;;;;\r\n",
             "Point ID   Easting (m)  Northing (m)  Height (m)  Description\n-----\nP1 465000.125 5249000.5 410.0 nail "
             "2 m out\n",
             "# id y x z\nP1\t5249000.5\t465000.125\t410\n# P2\t1\t2\t3\n",
             "sep=,\nP,N,E,Z,D\n,m,m,m\n\"P1\",\"5,249,000.5\",\"465,000.125\",410,\"wall, east\"\nP,N,E,Z,D\n",
             "No|Description|PT_NAME|X_m|Y_m|RL\n7||P1|465 000,125|5 249 000,5|410\n",
         }) {
        const std::vector<ControlPoint> read = points(text);
        ASSERT_EQ(read.size(), 1U) << text;
        EXPECT_EQ(read[0].name, "P1") << text;
        EXPECT_EQ(read[0].position, Eigen::Vector3d(465000.125, 5249000.5, 410)) << text;
    }
    EXPECT_EQ(points("point,x,y,z\n'-A,1,2,3\n")[0].name, "-A");
    const ControlPoint weighed = points("point,x,y,z,sigma,sigma_z\nA,1,2,3,0.01,0.03\n")[0];
    EXPECT_EQ(weighed.plan_sigma, 0.01);
    EXPECT_EQ(weighed.height_sigma, 0.03);
}

TEST_F(SurveyFiles, ControlColumnsAreNeverGuessed) {
    EXPECT_THROW(points("1,200.5,100.5,3\n"), NoHeaderError);
    EXPECT_THROW(points("point,lat,lon,height\n1,47.1,8.2,3\n"), NoHeaderError);
    EXPECT_THROW(points("1,200.5,100.5,3\n", {"point", "northing", "height"}), RequestError);
    for (const char* text :
         {"Site 7\n1,200.5,100.5,3,kerb\n", "Control of 3 May\n1 200.5 100.5 3\n", "point,e,n,h\n1,200.5,100.5,3\n"}) {
        EXPECT_EQ(points(text, {"P", "N", "E", "Z"}).at(0).position, Eigen::Vector3d(100.5, 200.5, 3)) << text;
    }
}

TEST_F(SurveyFiles, DoubtfulControlIsRefusedWithItsLine) {
    expect_error([&] { points("p,e,n,h\nA,1.5,2.5\n"); }, "line 2: the height is missing");
    expect_error([&] { points("p,e,n,h\nA,1,2,3\n\nB,1,nan,3\n"); }, "line 4: the northing 'nan' is not a number");
    expect_error([&] { points("p,e,n,h\nA,100,25,200,75,3,5\n"); }, "line 2: there are more numbers");
    expect_error([&] { points("p e n h\nCP 1 100.25 200.75 3.5\n"); }, "line 2: there are more numbers");
    expect_error([&] { points("p;e;n;h\nA;1.5;2.5;1,234\n"); }, "line 2: '1,234' has another decimal mark");
    expect_error([&] { points("p,e,n,h\nA,1,2,3\nA,1,2,4\n"); },
                 "line 3: the point 'A' has other coordinates on line 2");
    expect_error([&] { points("p,e,n,h\n"); }, "holds no control points");
}

TEST_F(SurveyFiles, PicksNameScansAndPointsInAnyCase) {
    for (const char* text : {"hall 3,p2,1.5,2,-3\n", "Picks\nPoint;Station;X;Y;Z\nP2;Hall 3.ply;1,5;2;-3\n"}) {
        const std::vector<Pick> read = picks(text);
        ASSERT_EQ(read.size(), 1U);
        EXPECT_EQ(IndexPair(read[0].scan, read[0].point), IndexPair(2, 1));
        EXPECT_EQ(read[0].position, Eigen::Vector3d(1.5, 2, -3));
    }
    expect_error([&] { picks("s9,P1,1,2,3\ns1,P1,1,2,3\n"); }, "line 1: the scan 's9' is not a scan");
    expect_error([&] { picks("scan,point,x,y,z\ns1,P1,1,2,3\ns1,P7,1,2,3\n"); }, "line 3: the point 'P7' is not");
}

TEST_F(SurveyFiles, LinksRunFromTheHigherScanToTheLower) {
    test::write_file(folder_ / "guess.tfm", "1 0 0 5\n0 1 0 0\n0 0 1 0\n0 0 0 1\n");
    const Steering steering = links("My links\nS1;Hall 3;Forbid\ns1;s2;try;guess.tfm\nHall 3;s2;try\n");
    EXPECT_TRUE(steering.forbids(0, 2) && steering.forbids(2, 0) && !steering.forbids(1, 0));
    ASSERT_EQ(steering.requested.size(), 2U);
    EXPECT_EQ(steering.requested[0].scans, IndexPair(1, 0));
    EXPECT_EQ(steering.requested[0].pose.value_or(Pose::Identity()).translation().x(), -5);
    EXPECT_FALSE(steering.requested[1].pose);
    EXPECT_TRUE(links("source,target,action\n").requested.empty());
    expect_error([&] { links("s1,s9,allow\ns1,s2,try\n"); }, "line 1: the target 's9'");
    expect_error([&] { links("s1,s2,allow\n"); }, "line 1: the action 'allow'");
    expect_error([&] { links("s1,s1,try\n"); }, "itself");
    expect_error([&] { links("s1,s2,try\ns2,s1,forbid\n"); }, "line 2: line 1 says the opposite");
    expect_error([&] { links("s1,s2,try,gone.tfm\n"); }, "gone.tfm");
}

TEST_F(SurveyFiles, RoughPosesMayLackScans) {
    std::vector<std::string> notes;
    expect_error([&] { read_rough_poses(folder_.path(), scene_, {}, notes); }, "holds no pose of any scan");
    for (const char* name : {"S2.TFM", "s7.tfm"}) test::write_file(folder_ / name, "1 0 0 5\n0 1 0 0\n0 0 1 0\n");
    const std::vector<std::optional<Pose>> poses = read_rough_poses(folder_.path(), scene_, {}, notes);
    EXPECT_TRUE(!poses[0] && poses[1] && !poses[2]);
    ASSERT_EQ(notes.size(), 2U);
    EXPECT_NE(notes[0].find("s1, Hall 3"), std::string::npos);
    EXPECT_NE(notes[1].find("s7.tfm"), std::string::npos);
}

}  // namespace
}  // namespace gravreg::site
