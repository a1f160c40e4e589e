#include "site/state.hpp"

#include <gtest/gtest.h>

#include "site/progress.hpp"
#include "site/record.hpp"
#include "site/survey/sketch.hpp"
#include "support/files.hpp"

namespace gravreg::site {
namespace {

TEST(State, HasAVersionAndRefusesALaterOne) {
    const test::TempFolder folder;
    const fs::path format = open_state(folder / "out") / "format";
    EXPECT_EQ(test::read_file(format), "gravreg-state 1\n");
    test::write_file(format, "gravreg-state 2\n");
    EXPECT_THROW(open_state(folder / "out"), io::FileError);
}

TEST(State, DigestIsFnv1a) {
    EXPECT_EQ(digest("a"), "af63dc4c8601ec8c");
}

TEST(State, AFilesStampFollowsItsContentAndNotItsName) {
    const test::TempFolder folder;
    const std::string stamp = file_stamp(folder.write("a", "one"));
    const auto written = fs::last_write_time(folder / "a");
    fs::rename(folder / "a", folder / "b");
    EXPECT_EQ(file_stamp(folder / "b"), stamp);
    fs::last_write_time(folder.write("b", "two"), written);
    EXPECT_NE(file_stamp(folder / "b"), stamp);
}

TEST(State, TheSettingsStampIgnoresWhatChangesNoResult) {
    Settings settings;
    const std::string stamp = settings_stamp(settings);
    settings.threads = 7;
    settings.portable = true;
    EXPECT_EQ(settings_stamp(settings), stamp);
    settings.read.columns = {"y", "x", "z"};
    EXPECT_NE(settings_stamp(settings), stamp);
}

TEST(Record, KeepsEveryDigitAndIsRefusedWhenCutShort) {
    const test::TempFolder folder;
    const Pose pose = Eigen::Translation3d(5e6 / 3, 1e-9, 0) * Eigen::AngleAxisd(1, Eigen::Vector3d::UnitZ());
    PairRecord record;
    record.alignment.verdict = Verdict::kAligned;
    record.alignment.pose = pose;
    record.alignment.candidates.push_back({pose, 0.1, 0.2, 0.3, true, "plan"});
    record.alignment.fit.information(1, 4) = 1.0 / 7;
    write_record(folder / "record", record);

    const Alignment read = read_record(folder / "record").value_or(PairRecord()).alignment;
    ASSERT_EQ(read.verdict, Verdict::kAligned);
    EXPECT_EQ(pose_rows(read.pose.value_or(Pose::Identity())), pose_rows(pose));
    EXPECT_EQ(read.candidates.at(0).conflict, 0.3);
    EXPECT_EQ(read.found_by(), "plan");
    EXPECT_EQ(read.fit.information(1, 4), 1.0 / 7);
    const std::string text = test::read_file(folder / "record");
    for (std::size_t size = 0; size + 1 < text.size(); size += 7) {
        EXPECT_FALSE(read_record(folder.write("cut", text.substr(0, size)))) << size;
    }
}

TEST(Sketch, IsRefusedWhenStaleOrCutShort) {
    const Sketch sketch{Pose::Identity(), 0.1, Eigen::Vector3f(1, 2, 3), {{0.1F, -2, 3e7F}, {4, 5, 6}}, {}};
    const std::string bytes = pack_sketch(sketch, "stamp");
    const Sketch read = unpack_sketch(bytes, "stamp").value_or(Sketch());
    EXPECT_TRUE(read.points == sketch.points);
    EXPECT_TRUE(read.scanner == sketch.scanner);
    EXPECT_FALSE(unpack_sketch(bytes, "other"));
    for (std::size_t size = 0; size < bytes.size(); ++size) {
        EXPECT_FALSE(unpack_sketch(bytes.substr(0, size), "stamp")) << size;
    }
}

TEST(Progress, CountsStepsAndSaysTheTimeLeft) {
    std::vector<std::string> lines;
    Progress progress([&](const std::string& line) { lines.push_back(line); }, 2);
    progress.step("a");
    progress.step("b");
    EXPECT_EQ(lines.at(0).rfind("[1/2] a; about ", 0), 0U);
    EXPECT_EQ(lines.at(1), "[2/2] b");
    EXPECT_EQ(duration_text(44.2), "45 s");
    EXPECT_EQ(duration_text(725), "12 min");
    EXPECT_EQ(duration_text(11100), "3 h 5 min");
}

}  // namespace
}  // namespace gravreg::site
