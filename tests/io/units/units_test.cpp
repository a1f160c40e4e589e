// The units that files state.
#include "io/scan_fixture.hpp"
#include "io/system_samples.hpp"
#include "io/units/conversion.hpp"
#include "io/units/proj_library.hpp"

namespace gravreg::test {
namespace {

class Units : public ScanTest {
protected:
    std::string of_keys(const KeyValues& keys) const {
        return read("a.las", las_with_keys(keys).bytes({{8.5, 47, 400}})).header.units.words();
    }
    static std::string of_wkt(const std::string& wkt) { return io::facts_of_wkt(wkt).units.words(); }
};

TEST_F(Units, ComeFromGeoTiffKeys) {
    EXPECT_EQ(of_keys({{1024, 1}, {3072, 2231}, {3076, 9003}, {4099, 9003}}), "US survey feet");
    EXPECT_EQ(of_keys({{1024, 1}, {3076, 9002}, {4099, 9001}}), "feet, with z in metres");
    EXPECT_EQ(of_keys({{1024, 1}, {3072, 32632}}), "metres");
    EXPECT_EQ(of_keys({{1024, 2}, {2048, 4326}, {3072, 32632}}), "metres");
    EXPECT_EQ(of_keys({{1024, 2}, {2048, 4326}}), "degrees");
    EXPECT_EQ(of_keys({{1024, 1}, {3072, 32767}}), "");
    EXPECT_EQ(read("a.las", LasSample().bytes(four_points())).header.units.words(), "");
}

TEST_F(Units, ComeFromProjForABareCode) {
    if (io::wkt_of_epsg(32632).empty()) GTEST_SKIP() << "needs PROJ";
    EXPECT_EQ(of_keys({{1024, 1}, {3072, 2231}}), "US survey feet");
    EXPECT_EQ(of_keys({{1024, 1}, {3072, 2231}, {4096, 5703}}), "US survey feet, with z in metres");
    EXPECT_EQ(of_keys({{1024, 1}, {3072, 2056}, {4096, 6360}}), "metres, with z in US survey feet");
    EXPECT_EQ(of_keys({{1024, 1}, {3072, 17}}), "");
}

TEST_F(Units, ComeFromWktOfEveryKind) {
    const std::string feet = projected_wkt(R"(UNIT["Foot_US",0.3048006096012192,AUTHORITY["EPSG","9003"]])");
    const std::string heights = R"(VERT_CS["NAVD88",VERT_DATUM["x",2005],UNIT["metre",1.0]])";
    EXPECT_EQ(of_wkt(feet), "US survey feet");
    EXPECT_EQ(io::facts_of_wkt(feet).name, "Site (grid)");
    EXPECT_EQ(of_wkt(geographic_wkt()), "degrees");
    EXPECT_EQ(of_wkt("COMPD_CS[\"both\",\r\n  " + feet + ",\r\n  " + heights + "]"),
              "US survey feet, with z in metres");
    EXPECT_EQ(of_wkt(feet + "," + replaced(heights, "VERT_CS", "VERTCS")), "US survey feet, with z in metres");
    EXPECT_EQ(of_wkt(R"(LOCAL_CS["site",UNIT["mm",0.001]])"), "millimetres");
    EXPECT_EQ(of_wkt(R"(LOCAL_CS["site",UNIT["unknown",1]])"), "");
    const std::string second =
        R"(PROJCRS["a ""b""",BASEGEOGCRS["g",DATUM["d",ELLIPSOID["e",6378137,298,LENGTHUNIT["metre",1]]]],)"
        R"(CS[Cartesian,2],AXIS["e",east,LENGTHUNIT["foot",0.3048]],AXIS["n",north,LENGTHUNIT["foot",0.3048]]])";
    EXPECT_EQ(of_wkt(second), "feet");
    EXPECT_EQ(of_wkt("BOUNDCRS[SOURCECRS[" + second + "],TARGETCRS[GEOGCRS[\"w\"]]]"), "feet");
    EXPECT_TRUE(io::facts_of_wkt(R"(GEODCRS["e",CS[Cartesian,3],LENGTHUNIT["metre",1]])").geocentric);
    for (std::size_t size = 0; size < feet.size(); ++size)
        EXPECT_FALSE(io::facts_of_wkt(feet.substr(0, size)).units.degrees);
    EXPECT_EQ(of_wkt(std::string(60000, '[')), "");
    EXPECT_EQ(read("a.las", las_with_wkt(feet).bytes(four_points())).header.units.words(), "US survey feet");
}

TEST_F(Units, ComeFromTheNamesOfColumns) {
    EXPECT_EQ(read("a.csv", "X [mm],Y [mm],Z [mm]\n1.5,2,3\n").header.units.words(), "millimetres");
    EXPECT_EQ(read("a.csv", "Height (m);Easting (ft);Northing (ft)\n1.5;2;3\n").header.units.words(),
              "feet, with z in metres");
    EXPECT_EQ(read("a.csv", "x,y,z\n1.5,2,3\n").header.units.words(), "");
}

TEST_F(Units, AreNotDegreesWhereNoAngleIsThatLarge) {
    std::string bytes = las_with_wkt(geographic_wkt()).bytes(four_points());
    put(bytes, 179, 2500.5);
    const Scan scan = read("a.las", bytes);
    EXPECT_FALSE(scan.header.units.degrees);
    EXPECT_TRUE(says(scan.warnings, "says degrees"));
}

TEST_F(Units, AreConvertedInFrontOfAReader) {
    const std::string source =
        pcd_header("ascii", 2, "FIELDS x y z\nVIEWPOINT 1000 0 4 1 0 0 0\n") + "1000 2000 3\n0 0 0\n";
    io::Conversion conversion = io::conversion_into(io::Unit(), {io::unit_named("mm"), io::unit_named("ft")});
    conversion.swap_xy = true;
    const auto reader = io::converted(io::open_scan(folder.write("a.pcd", source)), conversion, {io::Unit(), {}});
    EXPECT_TRUE(are_near(read_points(*reader), {{2, 1, 0.9144}, {0, 0, 0}}, 1e-12));
    EXPECT_EQ(reader->sample_points(10).at(0), 2);
    EXPECT_EQ(reader->header().scanner, (Point{0, 1, 1.2192}));
    EXPECT_EQ(conversion.matrix()[1], 0.001);
}

}  // namespace
}  // namespace gravreg::test
