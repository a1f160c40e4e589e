// Scans as people save them in text.
#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

using TextScan = ScanTest;

std::string four_rows() {
    return "1.5 -1 10.125\n2500.5 -3.25 11.125\n3.5 0.5 14.25\n-4.5 -7.75 0.375\n";
}

TEST_F(TextScan, ReadsEverySpellingOfOneTable) {
    const std::string commas = replaced(four_rows(), " ", ",");
    const std::string german = replaced(replaced(four_rows(), " ", ";"), ".", ",");
    const auto quoted = [](const std::string& rows) {
        const std::string text = '"' + replaced(replaced(rows, " ", "\",\""), "\n", "\"\n\"");
        return text.substr(0, text.size() - 1);
    };
    const Names spellings{
        four_rows(),
        four_rows().substr(0, four_rows().size() - 1),
        "\xEF\xBB\xBF" + four_rows() + "\x1A",
        replaced(four_rows(), "\n", "\r"),
        replaced(four_rows(), "\n", " \r\n\r\n"),
        replaced(four_rows(), " ", " \t  "),
        replaced(four_rows(), " ", "\t\t"),
        replaced(four_rows(), " ", ", "),
        replaced(four_rows(), " ", "|"),
        replaced(four_rows(), ".", ","),
        replaced(four_rows(), "-", "\xE2\x88\x92"),
        replaced(four_rows(), "\n", " # checked 3 times\n"),
        replaced(four_rows(), "\n", " old oak tree\n"),
        "P1 " + replaced(four_rows(), "5\n", "5\nP2 ").substr(0, four_rows().size() + 9),
        replaced(replaced(four_rows(), "1.5", "+0.15D+01"), "3.5", "35e-1"),
        as_utf16("X\tY\tZ\r\n" + replaced(four_rows(), " ", "\t")),
        as_utf16(four_rows(), true),
        as_utf16(four_rows()).substr(2),
        commas + ",,\n,,\n",
        replaced(commas, "\n", ",\n"),
        replaced(commas, "2500.5", "\"2,500.5\""),
        quoted("x y z\n" + four_rows()),
        quoted(replaced(four_rows(), ".", ",")),
        german,
        replaced(german, "2500,5", "2.500,5"),
        replaced(german, "2500,5",
                 "2\xA0"
                 "500,5"),
        "sep=;\nRechtswert;Hochwert;H\xF6he\nm;m;m\n" + german,
        "Station 1 of 3, 2024-05-06 10:11:12\n\n# 1 2 3\n//X,Y,Z\n4\n" + commas,
        "x [m] y [m] z [m]\n" + replaced(four_rows(), "3.5 ", "x [m] y [m] z [m]\n3.5 "),
        "```\n" + four_rows() + "```\n",
    };
    for (const std::string& content : spellings) {
        Scan scan;
        EXPECT_EQ(error_of([&] { scan = read("a.txt", content); }), "(no error)") << content;
        EXPECT_EQ(scan.points, four_points()) << content;
        EXPECT_EQ(scan.warnings, Names{}) << content;
    }
}

TEST_F(TextScan, ReadsPlyAndPcdInOtherEncodings) {
    for (const std::string& header : {ply_header("ascii", 4), pcd_header("ascii", 4)}) {
        EXPECT_EQ(read("a", as_utf16(header + four_rows())).points, four_points());
        EXPECT_EQ(read("a", "\xEF\xBB\xBF" + header + replaced(four_rows(), ".", ",")).points, four_points());
    }
}

TEST_F(TextScan, RoundsNumbersOfEveryLengthCorrectly) {
    auto random = seeded(15);
    const auto digits = [&](std::size_t count) {
        std::string text;
        while (text.size() < count) text += static_cast<char>('0' + random() % 10);
        return text;
    };
    Points expected(5000);
    std::string rows;
    for (Point& p : expected) {
        for (double& value : p) {
            std::string word = (random() % 2 == 0 ? "-" : "") + digits(1 + random() % 9);
            if (random() % 8 != 0) word += "." + digits(random() % 14);
            if (random() % 8 == 0) word += "E-" + digits(1);
            value = std::stod(word);
            rows += word + " ";
        }
        rows += "\n";
    }
    EXPECT_TRUE(read("a.xyz", rows).points == expected);
}

TEST_F(TextScan, FindsColumnsByName) {
    Scan scan = read("a.csv",
                     ",Code,\"Z (m)\",Northing,Easting,R,G,B,Intensity,GPS time\n"
                     "0,wall,3.5,2.5,1.5,10,20,30,0.5,400000.123456\n1,,6,5,4,11,21,31,,400001\n");
    EXPECT_EQ(scan.points, (Points{{1.5, 2.5, 3.5}, {4, 5, 6}}));
    EXPECT_EQ(scan.header.fields, (Names{"x", "y", "z", "column_1", "rgb", "intensity", "GPS_time"}));
    EXPECT_EQ(scan.fields["GPS_time"][0], 400000.123456);
    EXPECT_TRUE(std::isnan(scan.fields["intensity"][1]));
    EXPECT_EQ(scan.description.dropped, Names{"Code"});
}

TEST_F(TextScan, KnowsUnnamedColumnsByTheirValues) {
    const auto fields = [&](const std::string& rest) {
        return read("a.xyz", replaced(four_rows(), "\n", rest + "\n")).header.fields;
    };
    EXPECT_EQ(fields(" 0.3"), (Names{"x", "y", "z", "intensity"}));
    EXPECT_EQ(fields(" 1 2 255"), (Names{"x", "y", "z", "rgb"}));
    EXPECT_EQ(fields(" 0 0.6 -0.8"), (Names{"x", "y", "z", "normal_x", "normal_y", "normal_z"}));
    EXPECT_EQ(fields(" 9 1 2 3"), (Names{"x", "y", "z", "intensity", "rgb"}));
    EXPECT_EQ(fields(" 1 2 3 0.5"), (Names{"x", "y", "z", "rgb", "intensity"}));
    EXPECT_EQ(fields(" 0.5 7.5"), (Names{"x", "y", "z", "column_4", "column_5"}));
}

TEST_F(TextScan, NamesTheFlagThatSettlesTwoMeanings) {
    const std::string thousands = "1,500 2,250 3,125\n";
    const std::string paired = "1,5,2,25,3,125\n";
    const std::string numbered = "1 1.5 2.25 3.125\n2 1.5 2.25 3.125\n";
    EXPECT_TRUE(says(refusal("a.txt", thousands), "option decimal"));
    EXPECT_TRUE(says(refusal("a.txt", paired), "option decimal"));
    EXPECT_TRUE(says(refusal("a.txt", numbered), "option columns"));
    const auto after = [](const std::string& start) {
        return replaced("\n" + four_rows() + four_rows() + "1 2 3", "\n", "\n" + start);
    };
    EXPECT_TRUE(says(refusal("a.txt", after("7 ")), "columns=id,x,y,z"));
    EXPECT_TRUE(says(refusal("a.txt", after("7 8 ")), "columns=row,column,x,y,z"));
    EXPECT_TRUE(says(refusal("a.txt", "x,y,intensity\n1.5,2,3\n"), "option columns"));
    EXPECT_TRUE(says(refusal("a.txt", "lat,lon,alt\n47.3,8.5,400\n"), "latitude"));

    options.decimal = io::DecimalMark::kPoint;
    EXPECT_EQ(read("a.txt", thousands).points, (Points{{1500, 2250, 3125}}));
    EXPECT_EQ(read("a.txt", paired).points, (Points{{1, 5, 2}}));
    options.decimal = io::DecimalMark::kComma;
    EXPECT_EQ(read("a.txt", thousands).points, (Points{{1.5, 2.25, 3.125}}));
    EXPECT_EQ(read("a.txt", paired).points, (Points{{1.5, 2.25, 3.125}}));
    options = {};
    options.columns = {"_", "y", "x", "z"};
    EXPECT_EQ(read("a.txt", numbered).points, Points(2, {2.25, 1.5, 3.125}));
}

TEST_F(TextScan, FindsTheDecimalMarkAfterManyNoReturns) {
    const std::string zeros = rows_of(Points(3000), [](const Point&, std::size_t) { return "0 0 0\n"; });
    EXPECT_EQ(read("a.xyz", zeros + replaced(zeros, "0 0 0", "1,125 0,5 2")).points.back(), (Point{1.125, 0.5, 2}));
}

TEST_F(TextScan, RefusesABadRowByItsLine) {
    for (const char* row : {"1 2", "1 2 3 4", "1 two 3", "1 2 3m", "1 n/a 3", "#DIV/0! 2 3", "1 2 (3)"}) {
        const std::string before = "title\r\n" + four_rows();
        const std::string rest = row + ("\n" + four_rows());
        EXPECT_TRUE(says(refusal("a.xyz", before + rest), "a.xyz: line 6: ")) << row;
        EXPECT_TRUE(says(refusal("a.xyz", "title\n" + rest), "a.xyz: line 2: ")) << row;
        EXPECT_TRUE(says(refusal("a.xyz", four_rows() + row), "a.xyz: line 5: ")) << row;
    }
}

TEST_F(TextScan, ReadsMissingPointsAsNotFinite) {
    const Scan scan = read("a.xyz", four_rows() + "nan NaN -nan(ind)\n1.#QNAN -1.#IND 1\nNA NA NA\n-inf 1 1\n");
    ASSERT_EQ(scan.points.size(), 8U);
    for (std::size_t i = 4; i < 8; ++i) EXPECT_FALSE(std::isfinite(scan.points[i][0]));
}

TEST_F(TextScan, ChecksTheCountsOfPts) {
    EXPECT_EQ(read("a.pts", "4\n" + four_rows() + "4\n" + four_rows()).points.size(), 8U);
    EXPECT_EQ(read("a.pts", "0\n").points.size(), 0U);
    EXPECT_TRUE(says(refusal("a.pts", "4\n" + four_rows() + "5\n" + four_rows()), "says 9 points, but it holds 8"));
    EXPECT_TRUE(says(read("a.pts", "3\n" + four_rows()).warnings, "more points than its header says: 4, not 3"));
}

TEST_F(TextScan, FindsWhereALongRunOfRowsEnds) {
    const Points points = random_points(30000, 14);
    const auto untidy = [](const Point& p, std::size_t i) {
        return (i == 3000 ? "# note\n \n" : (i == 29000 ? "\n  " : "")) + as_line(p);
    };
    const std::string header =
        ply_header("ascii", points.size(), float_xyz() + "element face 1\nproperty list uchar int corners\n");
    for (const std::string& rows : {rows_of(points, as_line), rows_of(points, untidy)}) {
        for (const char* ending : {"\n", "\r\n", "\r"}) {
            const Scan scan = read("a.ply", replaced(header + rows + "3 0 1 2\n", "\n", ending));
            EXPECT_TRUE(scan.points == points);
            EXPECT_EQ(scan.warnings, Names{});
        }
        EXPECT_TRUE(says(refusal("a.ptx", ptx_scan(rows, 50000)), "says 50000 points, but it holds 30000"));
    }
}

}  // namespace
}  // namespace gravreg::test
