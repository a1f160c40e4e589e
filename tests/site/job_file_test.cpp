// Files of several scans, and the formats of written clouds, as a user meets them.
#include "base/pose.hpp"
#include "io/e57_samples.hpp"
#include "io/formats/laz/laszip.hpp"
#include "io/records/scan_list.hpp"
#include "io/scan_fixture.hpp"
#include "site/layout.hpp"
#include "site/runs.hpp"

namespace gravreg::test {
namespace {

Points points_of(const std::vector<double>& xyz) {
    Points points;
    for (std::size_t i = 0; i < xyz.size(); i += 3) points.push_back({xyz[i], xyz[i + 1], xyz[i + 2]});
    return points;
}

/// Level, as a scanner's own poses are, and otherwise without meaning.
std::string meaningless_pose(int scan) {
    return e57_pose({300.0 - 170 * scan, 45.0 * scan * scan, 7.0 * scan}, 77.0 * scan + 10);
}

std::vector<Pose> poses_in(const fs::path& file) {
    std::vector<Pose> poses;
    const auto list = io::list_scans(file);
    for (const io::StoredScan& scan : list->scans()) poses.push_back(pose_from_rows(scan.pose));
    return poses;
}

Names names_of(const site::Scene& scene) {
    Names names;
    for (const site::ScanFile& scan : scene.scans) names.push_back(scan.name);
    return names;
}

class JobFile : public testing::Test {
protected:
    Points scan(int station) const { return points_of(street_.scan(station, {40000})); }

    std::string ptx(int station) const {
        const Points points = scan(station);
        return ptx_scan(rows_of(points, as_line), points.size());
    }

    void write_named(const std::string& file, const Names& names) const {
        E57Sample sample;
        int number = 0;
        for (const std::string& name : names)
            sample.scan(four_points(), e57_text("name", name) + meaningless_pose(number++));
        folder_.write("in/" + file, sample.bytes());
    }

    sim::Site street_{{"street", 2, 3, 6}};
    TempFolder folder_;
    fs::path in_ = folder_ / "in";
    fs::path out_ = folder_ / "out";
};

TEST_F(JobFile, NamesEveryStationSafelyAndOnce) {
    write_named("day1.e57",
                {"../up", "Setup", "", "twin", "TWIN", "<b>.", std::string(79, 'a') + "\xC3\xA9", "twin-4"});
    write_named("day2.e57", {"setup", "lone"});
    write_named("lone.e57", {"its own name"});
    const site::Scene scene = site::read_site(in_, {});
    EXPECT_EQ(names_of(scene), (Names{"_._up", "day1-Setup", "day1-3", "twin-4_", "TWIN-5", "_b__",
                                      std::string(79, 'a'), "twin-4", "day2-setup", "day2-lone", "lone"}));
    EXPECT_EQ(scene.find_scan("../up"), 0U);
    EXPECT_NE(site::scan_stamp(scene.scans[0]), site::scan_stamp(scene.scans[1]));
}

TEST_F(JobFile, SplitsRegisteredScansOnlyWhereAsked) {
    write_named("a.e57", {"a1", "a2"});
    folder_.write("in/b.ptx", ptx_scan("1 2 3\n", 1) + ptx_scan("1 2 3\n", 1, "5 0 0"));
    folder_.write("in/c.ptx", ptx_scan("1 2 3\n", 1) + ptx_scan("1 2 3\n", 1));
    io::ReadOptions options;
    EXPECT_EQ(names_of(site::read_scene(in_, options)), (Names{"a", "b", "c-1", "c-2"}));
    EXPECT_EQ(names_of(site::read_site(in_, options)), (Names{"a1", "a2", "b", "c-1", "c-2"}));
    EXPECT_EQ(names_of(site::read_site(in_ / "b.ptx", options)), (Names{"b-1", "b-2"}));
    options.split_scans = true;
    EXPECT_EQ(names_of(site::read_scene(in_, options)), (Names{"a1", "a2", "b-1", "b-2", "c-1", "c-2"}));
}

TEST_F(JobFile, RegisterAsksWhichUnregisteredScanToTake) {
    const std::string job = folder_.write("job.ptx", ptx(0) + ptx(1));
    const ProgramResult refused = run_program({"register", job, job});
    EXPECT_EQ(refused.status, 1);
    EXPECT_TRUE(says(refused.err, "--source-scan"));
    EXPECT_EQ(run_program({"register", job, job, "--source-scan", "3", "--target-scan", "1"}).status, 2);
    const fs::path moved = folder_ / "moved.e57";
    ASSERT_EQ(run_program({"register", job, job, "--source-scan", "2", "--target-scan", "1", "-o", moved}).status, 0);
    // The PTX turns both scans by a quarter.
    const Pose first = poses_in(job)[0];
    EXPECT_LT(translation_error(first.inverse() * poses_in(moved).at(0), pose_from_rows(street_.relative_pose(1, 0))),
              0.05);
}

TEST_F(JobFile, SurveyGivesEachScanOfAnE57ItsNewPose) {
    E57Sample sample;
    for (int i = 0; i < 3; ++i)
        sample.scan(scan(i), e57_text("name", "Setup/" + std::to_string(i + 1)) + meaningless_pose(i));
    const fs::path job = folder_.write("job.e57", sample.scan(four_points(), e57_text("name", "stray")).bytes());
    const FolderRun result = run_on_folder("survey", job, out_, {"--e57", "--cloud-format", "las"});
    EXPECT_EQ(result.status, 3);
    EXPECT_TRUE(says(result.err, "registered.e57: leaves out the scans that are not placed: stray"));
    const fs::path registered = out_ / "registered.e57";
    const std::vector<Pose> poses = poses_in(registered);
    ASSERT_EQ(poses.size(), 3U);
    EXPECT_EQ(io::list_scans(registered)->scans()[2].name, "Setup/3");
    EXPECT_LT(translation_error(poses[0].inverse() * poses[2], pose_from_rows(street_.relative_pose(2, 0))), 0.05);
    EXPECT_LT(translation_error(pose_from_rows(io::read_pose(out_ / "poses/Setup_3.tfm")) * poses_in(job)[2], poses[2]),
              1e-9);
    EXPECT_TRUE(are_near(read_scan(out_ / "merged.las").points, read_scan(registered).points, 1e-4));

    EXPECT_FALSE(contains(run_on_folder("survey", job, out_, {"--e57", "--cloud-format", "las"}).err, "writing"));
    EXPECT_EQ(run_on_folder("survey", registered, out_).status, 2) << "it would remove its own input";
    folder_.write("out/merged.ply", "the user's own");
    const FolderRun other_frame = run_on_folder("survey", job, out_, {"--no-clouds", "--reference", "Setup/2"});
    EXPECT_FALSE(fs::exists(registered) || fs::exists(out_ / "merged.las"));
    EXPECT_TRUE(fs::exists(out_ / "merged.ply"));
    EXPECT_TRUE(says(other_frame.err, "merged.ply is not from this survey"));
}

TEST_F(JobFile, BatchWritesItsCloudsInTheChosenFormat) {
    folder_.write("in/job.ptx", ptx(0) + ptx(1));
    const auto cloud = [&](const std::string& format) { return out_ / ("in/job-2-job-1." + format); };
    for (const std::string format : {"pcd", "ply", "las", "e57", "laz"}) {
        if (format == "laz" && !io::laz::has_laszip()) continue;
        const FolderRun result = run_on_folder("batch", in_, out_, {"--cloud-format", format});
        ASSERT_EQ(result.status, 0) << result.err;
        EXPECT_TRUE(are_near(read_scan(cloud(format)).points, read_scan(cloud("pcd")).points, 1e-3)) << format;
    }
    // A new pose takes every old cloud with it.
    run_on_folder("batch", in_, out_, {"--no-clouds", "--no-refine"});
    for (const char* format : {"pcd", "ply", "las", "e57"}) EXPECT_FALSE(fs::exists(cloud(format))) << format;
}

TEST_F(JobFile, FlagsThatCannotBeMetAreRefusedBeforeTheWork) {
    write_named("job.e57", {"a", "b"});
    const std::string control =
        folder_.write("control.csv", "point,easting,northing,height\nP1,0,0,0\nP2,9,0,0\nP3,0,9,0\n");
    const std::string picks = folder_.write("picks.csv", "scan,point,x,y,z\na,P1,0,0,0\na,P2,9,0,0\na,P3,0,9,0\n");
    const FolderRun scaled =
        run_on_folder("survey", in_, out_, {"--e57", "--control", control, "--picks", picks, "--scale"});
    EXPECT_EQ(scaled.status, 2);
    EXPECT_TRUE(says(scaled.err, "cannot hold a scale"));
    EXPECT_EQ(run_on_folder("survey", in_, out_, {"--cloud-format", "obj"}).status, 2);
    EXPECT_EQ(run_on_folder("batch", in_, out_, {"--cloud-format", "las", "--compress"}).status, 2);
    EXPECT_EQ(run_on_folder("survey", folder_.write("a.ply", binary_ply(four_points())), out_).status, 2);
    EXPECT_FALSE(fs::exists(out_));
}

TEST_F(JobFile, TheFacadeInOneE57ComesOutAtThePublishedPoses) {
    SKIP_WITHOUT_SHARED("scans/eth-facade/groundtruth/s7-s1.tfm");
    const auto name = [](int scan) { return "s" + std::to_string(scan + 1); };
    E57Sample sample;
    std::size_t total = 0;
    for (int i = 0; i < 7; ++i) {
        const Points points = read_points(*io::open_scan(shared_path("scans/eth-facade/" + name(i) + ".pcd")));
        total += points.size();
        sample.scan(points, e57_text("name", name(i)) + meaningless_pose(i));
    }
    const FolderRun result =
        run_on_folder("survey", folder_.write("job.e57", sample.bytes()), out_, {"--e57", "--no-clouds"});
    ASSERT_EQ(result.status, 0) << result.err;
    const std::vector<Pose> poses = poses_in(out_ / "registered.e57");
    ASSERT_EQ(poses.size(), 7U);
    double worst = 0;
    for (int i = 1; i < 7; ++i) {
        const Pose truth =
            pose_from_rows(io::read_pose(shared_path("scans/eth-facade/groundtruth/" + name(i) + "-s1.tfm")));
        worst = std::max(worst, translation_error(poses[0].inverse() * poses[i], truth));
    }
    EXPECT_EQ(read_scan(out_ / "registered.e57").points.size(), total);
    RecordProperty("worst_error", std::to_string(worst));
    EXPECT_LT(worst, 0.05);
}

}  // namespace
}  // namespace gravreg::test
