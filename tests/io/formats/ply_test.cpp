// PLY in its many spellings.
#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

using Ply = ScanTest;

template <class T>
std::string big_endian(T value) {
    const std::string bytes = bytes_of(value);
    return {bytes.rbegin(), bytes.rend()};
}

TEST_F(Ply, FindsPropertiesOfAnyTypeAndOrderByName) {
    const std::string properties =
        "property uchar blue\nproperty float64 Z\nproperty uchar green\nproperty short X\nproperty uint y\n"
        "property uchar red\nproperty ushort scalar_Intensity\n";
    const std::string row = "\x03" + big_endian(5400123.456) + "\x02" + big_endian<std::int16_t>(-7) +
                            big_endian(4000000000U) + "\x01" + big_endian<std::uint16_t>(513);
    Scan scan = read("a.PLY", ply_header("binary_big_endian", 1, properties) + row);
    EXPECT_EQ(scan.points, (Points{{-7, 4e9, 5400123.456}}));
    EXPECT_EQ(scan.header.fields, (Names{"x", "y", "z", "rgb", "intensity"}));
    EXPECT_EQ(scan.fields["red"], Values{1});
    EXPECT_EQ(scan.fields["intensity"], Values{513});
}

TEST_F(Ply, KeepsAFirstDataByteThatLooksLikeALineEnd) {
    const std::string properties = "property uchar x\nproperty uchar y\nproperty uchar z\n";
    for (const char* ending : {"\n", "\r\n", "\r"}) {
        const std::string header = replaced(ply_header("binary_little_endian", 1, properties), "\n", ending);
        EXPECT_EQ(read("a.ply", header + "\n\r\n").points, (Points{{10, 13, 10}}));
    }
}

TEST_F(Ply, SkipsOtherElementsAndReadsTheCamera) {
    const std::string elements =
        " 1.0\nelement face 2\nproperty list uchar int i\nelement vertex 4\n" + float_xyz() +
        "element camera 1\nproperty float view_px\nproperty float view_py\nproperty float view_pz\nend_header\n";
    const Scan binary = read("a.ply", "ply\nformat binary_little_endian" + elements + bytes_of('\1', 7, '\0') +
                                          rows_of(four_points(), as_floats) + as_floats({1, 2, 3}));
    const Scan ascii =
        read("b.ply", "ply\nformat ascii" + elements + "2 1 1\n0\n" + rows_of(four_points(), as_line) + "1 2 3\n");
    for (const Scan& scan : {binary, ascii}) {
        EXPECT_EQ(scan.points, four_points());
        EXPECT_EQ(scan.header.scanner, (Point{1, 2, 3}));
        EXPECT_EQ(scan.warnings, Names{});
    }
}

TEST_F(Ply, KeepsVertexListsOfOneLengthAndSkipsOthers) {
    const std::string properties = "property list uchar uchar seen\n" + float_xyz();
    const Points points = random_points(600, 1);
    for (const bool even : {true, false}) {
        const auto length = [&](std::size_t i) { return even ? 2 : i % 3; };
        const auto binary = [&](const Point& p, std::size_t i) {
            return std::string(length(i) + 1, length(i)) + as_floats(p);
        };
        const auto ascii = [&](const Point& p, std::size_t i) {
            return Names{"0 ", "1 1 ", "2 2 2 "}[length(i)] + as_line(p);
        };
        for (const std::string& content :
             {ply_header("binary_little_endian", 600, properties) + rows_of(points, binary),
              ply_header("ascii", 600, properties) + rows_of(points, ascii)}) {
            Scan scan = read("a.ply", content);
            EXPECT_EQ(scan.points, points);
            EXPECT_EQ(scan.fields["seen_1"], Values(even ? 600 : 0, 2));
            EXPECT_EQ(scan.description.dropped, even ? Names{} : Names{"seen"});
        }
    }
}

}  // namespace
}  // namespace gravreg::test
