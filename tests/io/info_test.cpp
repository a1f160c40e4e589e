// gravreg info, as a user runs it.
#include <nlohmann/json.hpp>

#include "io/e57_samples.hpp"
#include "io/formats/laz/laszip.hpp"
#include "io/scan_fixture.hpp"
#include "io/text/text.hpp"
#include "support/program.hpp"

namespace gravreg::test {
namespace {

using Info = ScanTest;
using nlohmann::json;

TEST_F(Info, CountsFinitePointsAndGivesTheirBounds) {
    const std::string path = folder.write("a.xyz", "1 -2 3 9\nnan 100 100 9\n0 0 0 9\n0 0 0 9\n4 5 -6 9\n");
    const json info = json::parse(run_program({"info", path, "--json"}).out);
    EXPECT_EQ(info["points"], 4);
    EXPECT_EQ(info["not_finite"], 1);
    EXPECT_EQ(info["no_returns"], 2);
    EXPECT_EQ(info["min"], json({0, -2, -6}));
    EXPECT_EQ(info["max"], json({4, 5, 3}));
    EXPECT_EQ(info["fields"], json({"x", "y", "z", "intensity"}));
    EXPECT_TRUE(says(run_program({"info", path}).out, "4, of which 2 are no-returns"));
    EXPECT_TRUE(
        json::parse(run_program({"info", folder.write("b.ply", binary_ply({})), "--json"}).out)["min"].is_null());
}

TEST_F(Info, TakesTheFlagsThatItsMessagesName) {
    const std::string path = folder.write("a.txt", "7 1,500 2,250 3,125\n");
    const ProgramResult refused = run_program({"info", path});
    EXPECT_EQ(refused.status, 1);
    EXPECT_TRUE(says(refused.err, path + ": line 1"));
    const ProgramResult settled = run_program({"info", path, "--decimal", "comma", "--columns", "id,y,x,z", "--json"});
    EXPECT_EQ(json::parse(settled.out)["min"], json({2.25, 1.5, 3.125}));
    EXPECT_EQ(run_program({"info", path, "--decimal", "dot"}).status, 2);
    EXPECT_EQ(run_program({"info", path, "--columns", "x,y"}).status, 2);
    EXPECT_EQ(run_program({"info"}).status, 2);
}

/// `row` is: file, expect, points, three minima, three maxima.
void expect_numbers(const json& info, const Names& row) {
    EXPECT_EQ(info["points"], std::stoi(row.at(2)));
    for (std::size_t k = 3; k < row.size(); ++k) {
        EXPECT_NEAR(info[k < 6 ? "min" : "max"][k % 3].get<double>(), std::stod(row[k]), 2e-6);
    }
}

/// The rows of a table for which `wanted(file)` holds.
void expect_as_listed(const std::string& table, bool (*wanted)(const std::string&)) {
    const auto lines = io::read_lines(shared_path(table));
    ASSERT_GT(lines.size(), 1U);
    for (std::size_t i = 1; i < lines.size(); ++i) {
        const Names row = io::split_cells(lines[i].text);
        const std::string& expect = row.at(1);
        if (!wanted(row[0])) continue;
        SCOPED_TRACE(row[0]);
        const ProgramResult result = run_program({"info", shared_path("formats/" + row[0]), "--json"});
        if (result.status != 0) {
            EXPECT_NE(expect, "read");
            EXPECT_EQ(result.status, 1);
            EXPECT_TRUE(says(result.err, row[0] + ": "));
            EXPECT_TRUE(expect != "unsupported" || contains(result.err, "convert it first"));
        } else if (expect == "warn-or-refuse") {
            EXPECT_TRUE(says(result.err, "more points than its header says"));
        } else {
            ASSERT_NE(expect, "refuse");
            expect_numbers(json::parse(result.out), row);
        }
    }
}

TEST_F(Info, SharedFilesBehaveAsExpected) {
    SKIP_WITHOUT_SHARED("formats/expected.tsv");
    expect_as_listed("formats/expected.tsv",
                     [](const std::string& file) { return !contains(file, ".e57") && !contains(file, ".laz"); });
}

TEST_F(Info, SharedE57FilesBehaveAsExpected) {
    SKIP_WITHOUT_SHARED("formats/expected-e57-laz.tsv");
    expect_as_listed("formats/expected-e57-laz.tsv", [](const std::string& file) { return !contains(file, ".laz"); });
}

TEST_F(Info, SharedLazFilesBehaveAsExpected) {
    SKIP_WITHOUT_SHARED("formats/expected-e57-laz.tsv");
    if (!io::laz::has_laszip()) GTEST_SKIP() << "needs LASzip (scripts/install-laszip)";
    expect_as_listed("formats/expected-e57-laz.tsv", [](const std::string& file) { return contains(file, ".laz"); });
}

TEST_F(Info, ListsTheScansOfAFile) {
    E57Sample sample;
    sample.scan({{1, 2, 3}, {0, 0, 0}, {0, 0, 0}, {NAN, 0, 0}},
                e57_text("name", "a \"b\"") + e57_pose({100, 200, 300}));
    const std::string path = folder.write("a.e57", sample.scan({{1, 1, 1}}, e57_pose({110, 200, 300})).bytes());
    const json info = json::parse(run_program({"info", path, "--json"}).out);
    EXPECT_EQ(info["no_returns"], 2);
    EXPECT_EQ(info["min"], json({101, 201, 301}));
    EXPECT_EQ(info["registered"], true);
    EXPECT_EQ(info["scans"][0]["name"], "a \"b\"");
    EXPECT_EQ(info["scans"][0]["points"], 3);
    EXPECT_EQ(info["scans"][0]["count"], 4);
    EXPECT_EQ(info["scans"][1]["pose"][0], json({1, 0, 0, 110}));
    EXPECT_TRUE(says(run_program({"info", path}).out, "2, each in its own place"));
}

}  // namespace
}  // namespace gravreg::test
