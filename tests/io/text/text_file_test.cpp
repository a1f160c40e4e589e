// Lines, cells, tables and poses.
#include "io/scan_fixture.hpp"
#include "io/text/pose_file.hpp"
#include "io/text/table.hpp"
#include "io/text/text.hpp"

namespace gravreg::test {
namespace {

using TextFiles = ScanTest;

Names match_columns() {
    return {"px", "py", "pz", "qx", "qy", "qz"};
}

TEST_F(TextFiles, DecodesLinesAndKeepsTheirNumbers) {
    const std::string utf8 = "a\r\n\r\n  H\xC3\xB6he \rb";
    const std::string latin = replaced(utf8, "\xC3\xB6", "\xF6");
    for (const std::string& content : {utf8, "\xEF\xBB\xBF" + utf8, latin, as_utf16(latin), as_utf16(latin, true)}) {
        const auto lines = io::read_lines(folder.write("a.txt", content));
        ASSERT_EQ(lines.size(), 3U);
        EXPECT_EQ(lines[1].text, "H\xC3\xB6he");
        EXPECT_EQ(lines[1].number, 3U);
        EXPECT_EQ(lines[2].number, 4U);
    }
    const auto cyrillic = folder.write("a.txt", "\xFF");
    options.encoding = "windows-1251";
    EXPECT_EQ(io::read_text(cyrillic, options), "\xD1\x8F");
    options.encoding = "klingon";
    EXPECT_TRUE(says(error_of([&] { io::read_text(cyrillic, options); }), "klingon"));
    EXPECT_TRUE(says(error_of([&] { io::read_text(folder.write("a.txt", binary_ply(four_points()))); }), "binary"));
}

TEST_F(TextFiles, SplitsCells) {
    EXPECT_EQ(io::split_cells("  s1   s2 "), (Names{"s1", "s2"}));
    EXPECT_EQ(io::split_cells("scan 1; scan, 2;;"), (Names{"scan 1", "scan, 2"}));
    EXPECT_EQ(io::split_cells("\"a, \"\"b\"\"\" c"), (Names{"a, \"b\"", "c"}));
    EXPECT_EQ(io::split_cells(";;"), Names{});
}

TEST_F(TextFiles, ParsesAndFormatsNumbers) {
    EXPECT_EQ(io::parse_number(" +1,250 "), 1.25);
    EXPECT_EQ(io::parse_number("-2e-3"), -0.002);
    for (const char* text : {"", "1 000", "1x", "1,", "--1", "0x10"}) EXPECT_FALSE(io::parse_number(text)) << text;
    EXPECT_EQ(io::format_number(500000), "500000");
    EXPECT_EQ(io::format_number(-0.0), "0");
    auto random = seeded(1);
    for (int i = 0; i < 2000; ++i) {
        const double value = std::ldexp(static_cast<double>(random()), static_cast<int>(random() % 200) - 160);
        EXPECT_EQ(io::parse_number(io::format_number(-value)), -value);
    }
}

TEST_F(TextFiles, QuotesCsvCellsAndDisarmsFormulas) {
    EXPECT_EQ(io::csv_cell("scan 1"), "scan 1");
    EXPECT_EQ(io::csv_cell("a,\"b\"\n"), "\"a,\"\"b\"\"\n\"");
    for (const std::string text : {"=1+1", "+1", "-1", "@A1", " =1"}) EXPECT_EQ(io::csv_cell(text), "'" + text);
}

TEST_F(TextFiles, ReadsATableByPositionOrByName) {
    const auto table = [&](const std::string& content) {
        return io::read_table(folder.write("m.txt", content), match_columns());
    };
    const Values expected{1, 2, 3, 4, 5, 6.5};
    EXPECT_EQ(table("# matches\n1\n1 2 3 4 5 6.5\n"), expected);
    EXPECT_EQ(table("qx;qy;qz;score;PX;PY;PZ\n4;5;6,5;0,9;1;2;3\n"), expected);
    EXPECT_TRUE(says(error_of([&] { table("1 2 3 4 5 6 7\n"); }), "option columns"));
    EXPECT_TRUE(says(error_of([&] { table("1 2 3\n"); }), "but found 3"));
    EXPECT_TRUE(says(error_of([&] { table("1 2 3 4 5 6\n1 2 nan 4 5 6\n"); }), "line 2"));
    EXPECT_TRUE(says(error_of([&] { table("px py pz qx qy qz\n"); }), "no rows"));
}

TEST_F(TextFiles, KeepsTheOrderOfALongTable) {
    const Points points = random_points(30000, 4);
    const auto path =
        folder.write("m.txt", rows_of(points, [](const Point& p, std::size_t) { return "1 2 3 " + as_line(p); }));
    const Values values = io::read_table(path, match_columns(), {}, 3);
    ASSERT_EQ(values.size(), 6 * points.size());
    for (std::size_t i = 0; i < points.size(); ++i) ASSERT_EQ(values[6 * i + 3], points[i][0]);
}

TEST_F(TextFiles, WritesEveryDigitOfAPose) {
    const io::Pose pose{
        std::cos(1), -std::sin(1), 0, 463000.1 / 3, std::sin(1), std::cos(1), 0, -1e-17, 0, 0, 1, 0.1, 0, 0, 0, 1};
    io::write_pose(folder / "a.tfm", pose);
    EXPECT_EQ(io::read_pose(folder / "a.tfm"), pose);
}

TEST_F(TextFiles, ReadsPosesOfOtherProgramsAndRefusesWhatIsNotRigid) {
    const auto pose = [&](const std::string& content) { return io::read_pose(folder.write("a.tfm", content)); };
    const std::string rows = "0 -1 0 5.5\n1 0 0 6\n0 0 1 7\n";
    const std::string full = rows + "0 0 0 1\n";
    for (const std::string& content :
         Names{rows, "pose 2 to 1\n" + full, replaced(full, "\n", " "), as_utf16(full),
               replaced(replaced(full, " ", ";"), ".", ","), replaced(full, "5.5", "  5.5e+000"),
               "[[0., -1., 0., 5.5],\n [1., 0., 0., 6.],\n [0., 0., 1., 7.],\n [0., 0., 0., 1.]]"}) {
        EXPECT_EQ(pose(content), (io::Pose{0, -1, 0, 5.5, 1, 0, 0, 6, 0, 0, 1, 7, 0, 0, 0, 1})) << content;
    }
    EXPECT_TRUE(says(error_of([&] { pose(replaced(full, "-1", "-1.01")); }), "scales"));
    EXPECT_TRUE(says(error_of([&] { pose(replaced(full, "-1", "1")); }), "mirrors"));
    EXPECT_TRUE(says(error_of([&] { pose("1 0 0 0\n0 1 0 0\n0 0 1 0\n5 6 7 1\n"); }), "transposed"));
    EXPECT_TRUE(says(error_of([&] { pose(full + full); }), "found 8 of 4"));
    EXPECT_TRUE(says(error_of([&] { pose(replaced(full, "5.5", "nan")); }), "line 1"));
}

}  // namespace
}  // namespace gravreg::test
