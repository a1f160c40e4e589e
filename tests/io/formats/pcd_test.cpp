// PCD in its many spellings.
#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

using Pcd = ScanTest;

TEST_F(Pcd, ReadsPaddingArraysAndTheViewpoint) {
    const std::string fields =
        "FIELDS h _ X Y Z\nSIZE 2 1 8 4 1\nTYPE U U F F I\nCOUNT 2 3 1 1 1\nVIEWPOINT 5 6 7 1 0 0 0\n";
    for (const std::string& content :
         {pcd_header("binary", 1, fields) + bytes_of(short{8}, short{9}, 'a', 'b', 'c', 463000.001, 2.5F, '\xFD'),
          pcd_header("ascii", 1, fields) + "8 9 463000.001 2.5 -3\n",
          pcd_header("ascii", 1, fields) + "8 9 0 0 0 463000.001 2.5 -3\n"}) {
        Scan scan = read("a.pcd", content);
        EXPECT_EQ(scan.points, (Points{{463000.001, 2.5, -3}}));
        EXPECT_EQ(scan.header.fields, (Names{"x", "y", "z", "h"}));
        EXPECT_EQ(scan.fields["h_1"], Values{9});
        EXPECT_EQ(scan.header.scanner, (Point{5, 6, 7}));
    }
}

TEST_F(Pcd, ReadsPackedColourPrintedAsAnIntegerOrAFloat) {
    const std::string fields = "FIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F F\n";
    Scan scan =
        read("a.pcd", pcd_header("ascii", 3, fields) + "1 1 1 4279246896\n1 1 1 1.48091464e-39\n1 1 1 4.2108e+06\n");
    EXPECT_EQ(scan.fields["red"], (Values{0x10, 0x10, 128}));
    EXPECT_EQ(scan.fields["blue"], (Values{0x30, 0x30, 224}));
    scan = read("a.pcd", pcd_header("ascii", 1, replaced(fields, "F\n", "U\n")) + "1 1 1 1.056816e+06\n");
    EXPECT_EQ(scan.fields["blue"], Values{0x30});
}

TEST_F(Pcd, IgnoresZeroPaddingButWarnsOfMorePoints) {
    const std::string body = rows_of(four_points(), as_floats);
    EXPECT_EQ(read("a.pcd", pcd_header("binary", 4) + body + std::string(4000, '\0')).warnings, Names{});
    EXPECT_TRUE(says(read("a.pcd", pcd_header("binary", 3) + body).warnings, "more points than its header says"));
    EXPECT_TRUE(says(refusal("a.pcd", pcd_header("binary", 0) + body), "says 0 points"));
}

}  // namespace
}  // namespace gravreg::test
