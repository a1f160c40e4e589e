// PTX, with one scan or several.
#include "io/records/scan_list.hpp"
#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

using Ptx = ScanTest;

TEST_F(Ptx, PlacesEachScan) {
    const std::string first = ptx_scan("1 2 3 0.5 1 2 3\n0 0 0 0.5\n", 2, "10 20 30");
    const Scan one = read("a.ptx", first);
    EXPECT_EQ(one.points[0], (Point{8, 21, 33}));
    EXPECT_TRUE(std::isnan(one.points[1][0]));
    EXPECT_EQ(one.header.scanner, (Point{10, 20, 30}));
    EXPECT_NEAR(one.description.viewpoint.value_or(io::Viewpoint()).rotation[3], std::sqrt(0.5), 1e-12);
    EXPECT_EQ(one.header.fields, (Names{"x", "y", "z", "intensity", "rgb"}));

    const Scan two = read("a.ptx", first + ptx_scan("1 0 0 0.5 1 2 3\n", 1, "0 0 5"));
    EXPECT_EQ(two.points.at(2), (Point{0, 1, 5}));
    EXPECT_FALSE(two.header.scanner);
}

TEST_F(Ptx, OpensOneScanOfSeveral) {
    const auto path =
        folder.write("a.ptx", ptx_scan("1 2 3 0.5\n", 1, "10 20 30") + ptx_scan("1 0 0 0.5\n", 1, "0 0 5"));
    const auto second = io::open_scan(path, {}, io::choose_scan(path, "2"));
    EXPECT_EQ(read_points(*second), (Points{{0, 1, 5}}));
    EXPECT_EQ(second->header().scanner, (Point{0, 0, 5}));
    EXPECT_EQ(second->header().format, "PTX, scan 2 of 2");
    EXPECT_THROW(io::choose_scan(path, "3"), io::NoSuchScan);
}

TEST_F(Ptx, FusesUnregisteredScansOnlyWhenToldTo) {
    const auto path = folder.write("a.ptx", ptx_scan("1 2 3 0.5\n", 1) + ptx_scan("1 0 0 0.5\n", 1));
    EXPECT_THROW(io::open_scan(path), io::UnregisteredScans);
    const auto all = io::open_scan(path, {}, io::choose_scan(path, "all"));
    EXPECT_EQ(read_points(*all).size(), 2U);
    EXPECT_TRUE(says(all->warnings(), "scans 1, 2 have their scanners in one place"));
}

}  // namespace
}  // namespace gravreg::test
