// Written LAS is valid by the version that it states.
#include "io/scan_fixture.hpp"
#include "io/system_samples.hpp"
#include "io/units/proj_library.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

class LasOut : public ScanTest {
protected:
    Scan write(const std::string& source, const io::Pose& pose = io::kIdentityPose) {
        notes = io::write_moved_scan({folder.write("source.txt", source), pose}, target, folder / "out.las").notes;
        file = read_file(folder / "out.las");
        return read_scan(folder / "out.las");
    }
    void aim_at(const LasSample& las) { target = folder.write("target.las", las.bytes(four_points())); }
    unsigned flags() const { return get<std::uint16_t>(file, 6); }

    static LasSample of_format(int format) {
        LasSample las;
        las.minor = 4;
        las.format = format;
        return las;
    }

    std::filesystem::path target;
    std::string file;
    Names notes;
};

TEST_F(LasOut, HasADateAndTheVersionThatDefinesItsRecords) {
    EXPECT_EQ(write(binary_ply(four_points())).header.format, "LAS 1.2, point format 0");
    EXPECT_GE(get<std::uint16_t>(file, 90), 1);
    EXPECT_LE(get<std::uint16_t>(file, 90), 366);
    EXPECT_GE(get<std::uint16_t>(file, 92), 2020);
    EXPECT_EQ(write("1.5 2 3 0 0 1\n").header.format, "LAS 1.4, point format 0");
    LasSample las;
    las.extra_bytes = 2;
    las.record = las_record("LASF_Spec", 4, las_extra_field("range", 3));
    EXPECT_EQ(write(las.bytes(four_points())).header.format, "LAS 1.4, point format 0");
    las = {};
    las.global_encoding = 0xFFFF;
    write(las.bytes(four_points()));
    EXPECT_EQ(flags(), 1U);
}

TEST_F(LasOut, HasOnlyTheTargetsSystem) {
    aim_at(las_with_wkt(projected_wkt()));
    for (const std::string& record :
         {las_record("PDAL", 4225, R"({"name":"old"})"), las_record("LASF_Projection", 4224, "PROJCRS[old]"),
          las_record("liblas", 2112, "PROJCS[old]"), las_record("maker", 1, "COMPD_CS[old]"),
          las_record("maker", 2, R"({"$schema":"projjson.schema.json","name":"old"})")}) {
        LasSample source;
        source.record = record;
        EXPECT_EQ(write(source.bytes(four_points())).header.system, "Site (grid)");
        EXPECT_FALSE(contains(file, "old"));
        EXPECT_EQ(get<std::uint32_t>(file, 100), 1U);
    }
    // Of a target with both kinds, the one that its flag chooses.
    LasSample both = las_with_keys({{3072, 32632}});
    both.minor = 4;
    both.extended_record = las_record("LASF_Projection", 2112, projected_wkt(), true);
    for (const std::uint16_t wkt : {0, 16}) {
        both.global_encoding = wkt;
        aim_at(both);
        EXPECT_EQ(write(binary_ply(four_points())).header.system, wkt != 0 ? "Site (grid)" : "EPSG:32632");
        EXPECT_EQ(flags(), wkt);
        EXPECT_EQ(get<std::uint32_t>(file, 100) + (wkt != 0 ? get<std::uint32_t>(file, 243) : 0), 1U);
    }
}

TEST_F(LasOut, TurnsAnEpsgCodeIntoWktForTheNewerFormats) {
    if (io::wkt_of_epsg(32632).empty()) GTEST_SKIP() << "needs PROJ";
    aim_at(las_with_keys({{1024, 1}, {3072, 32632}, {3076, 9001}}));
    const Scan scan = write(of_format(6).bytes(four_points()));
    EXPECT_EQ(scan.header.format, "LAS 1.4, point format 6");
    EXPECT_EQ(scan.header.system, "WGS 84 / UTM zone 32N");
    EXPECT_EQ(flags(), 16U);
}

TEST_F(LasOut, TakesAnOlderFormatForKeysThatAreNoCode) {
    const KeyValues keys{{1024, 1}, {3072, 32632}, {3076, 9002}};
    aim_at(las_with_keys(keys));
    Scan scan = write(of_format(8).bytes(four_points()));
    Scan source = read_scan(folder / "source.txt");
    EXPECT_EQ(scan.header.format, "LAS 1.4, point format 3");
    EXPECT_EQ(flags(), 0U);
    EXPECT_TRUE(contains(file, key_directory(keys)));
    for (const char* name :
         {"intensity", "gps_time", "red", "nir", "scanner_channel", "return_number", "point_source_id"}) {
        EXPECT_EQ(scan.fields.at(name), source.fields.at(name)) << name;
    }
    EXPECT_EQ(scan.fields["classification_full"], source.fields["classification"]);
    EXPECT_EQ(scan.fields["scan_angle"].at(0), 51);
}

TEST_F(LasOut, KeepsMillimetresWhateverNoReturnsTheSourceHolds) {
    // Turned about a point of the map, which takes the origin thousands of kilometres away.
    const io::Pose pose{0, -1, 0, 5711000, 1, 0, 0, 4785000, 0, 0, 1, 0, 0, 0, 0, 1};
    const std::string real = "463001.2345 5248002.3456 401\n463050 5248040 420\n";
    Scan scan = write(real + "0 0 0\n0 0 0\n", pose);
    EXPECT_LE(get<double>(file, 131), 0.001);
    EXPECT_TRUE(are_near({scan.points.at(0)}, {{462997.6544, 5248001.2345, 401}}, 1e-4));
    EXPECT_LT(get<double>(file, 179) - get<double>(file, 187), 40);
    EXPECT_EQ(scan.fields["classification_flags"], (Values{0, 0, 4, 4}));

    write("x y z withheld\n463001.2345 5248002.3456 401 0\n1 1 1 1\n", pose);
    EXPECT_LE(get<double>(file, 131), 0.001);
    EXPECT_TRUE(says(notes, "1 withheld points lay too far away"));
}

TEST_F(LasOut, GivesLongNamesDistinctShortOnes) {
    const std::string stem(40, 'a');
    const Scan scan = write("x;y;z;scalar_Number_of_neighbors_(r=0.25);scalar_Number_of_neighbors_(r=0.5);" + stem +
                            "1" + stem + ";" + stem + "2" + stem + ";Range;range\n1.5;2;3;4;5;6;7;8;9\n");
    EXPECT_EQ(scan.fields.at("Number_of_neighbors_(r=0.25)"), Values{4});
    EXPECT_EQ(scan.fields.at("Number_of_neighbors_(r=0.5)"), Values{5});
    EXPECT_EQ(scan.fields.at("range_2"), Values{9});
    EXPECT_NE(file.substr(375 + 54 + 2 * 192, 36), file.substr(375 + 54 + 3 * 192, 36));
    EXPECT_EQ(notes.size(), 5U);
}

TEST_F(LasOut, PutsOtherToolsNamesInItsOwnFields) {
    const std::string pdal =
        "X,Y,Z,ReturnNumber,numberofreturns,ScanDirectionFlag,EdgeOfFlightLine,Classification,Synthetic,"
        "KeyPoint,Withheld,Overlap,ScanAngleRank,UserData,PointSourceId,GpsTime,ScanChannel\n";
    Scan scan = write(pdal + "1.5,2,3,2,3,1,1,6,1,1,0,0,-12,7,300,3e8,0\n");
    EXPECT_EQ(scan.header.format, "LAS 1.2, point format 1");
    EXPECT_EQ(get<std::uint16_t>(file, 105), 28);
    EXPECT_EQ(flags(), 1U);  // no week has that many seconds
    const std::map<std::string, double> expected{{"return_number", 2},       {"number_of_returns", 3},
                                                 {"scan_direction_flag", 1}, {"edge_of_flight_line", 1},
                                                 {"classification", 6},      {"classification_flags", 3},
                                                 {"scan_angle", -12},        {"user_data", 7},
                                                 {"point_source_id", 300},   {"gps_time", 3e8}};
    for (const auto& [name, value] : expected) EXPECT_EQ(scan.fields[name], Values{value}) << name;

    scan = write(pdal + "1.5,2,3,9,9,0,0,64,0,0,0,1,-12.6,0,0,100,2\n");
    EXPECT_EQ(scan.header.format, "LAS 1.4, point format 6");
    EXPECT_EQ(get<std::uint16_t>(file, 105), 30);
    EXPECT_EQ(scan.fields["classification"], Values{64});
    EXPECT_EQ(scan.fields["classification_flags"], Values{8});
    EXPECT_EQ(scan.fields["scanner_channel"], Values{2});
    EXPECT_NEAR(scan.fields["scan_angle"].at(0), -12.6, 1e-9);
    EXPECT_EQ(write("x y z scalar_Gps_Time\n1.5 2 3 4\n").fields["gps_time"], Values{4});
}

TEST_F(LasOut, PointsAtItsWaveforms) {
    for (const char* user : {"LASF_Spec", "LAS_Spec"}) {
        LasSample las;
        las.minor = 3;
        las.format = 4;
        las.global_encoding = 2;
        std::string source = las.bytes(four_points());
        put<std::uint64_t>(source, 227, source.size());
        source += las_record(user, 65535, "waves", true);
        for (const bool wkt : {false, true}) {
            aim_at(wkt ? las_with_wkt(projected_wkt()) : LasSample());
            EXPECT_EQ(write(source).warnings, Names{});
            EXPECT_EQ(file[25], wkt ? 4 : 3);
            EXPECT_EQ(flags() & 2, 2U);
            EXPECT_EQ(file.substr(get<std::uint64_t>(file, 227)), las_record("LASF_Spec", 65535, "waves", true));
        }
    }
}

TEST_F(LasOut, ReadsVersion15AndWritesItsTimesAs14Has) {
    std::string source = of_format(6).bytes(four_points());
    source.insert(375, bytes_of(0.0, 0.0, std::uint16_t{1250}));
    source[25] = 5;
    put<std::uint16_t>(source, 6, 1 | 16 | 64);
    put<std::uint16_t>(source, 94, 393);
    put<std::uint32_t>(source, 96, 393);
    put(source, 393 + 22, 7.5);
    Scan scan = write(source);
    EXPECT_EQ(read_scan(folder / "source.txt").header.format, "LAS 1.5, point format 6");
    EXPECT_EQ(scan.header.format, "LAS 1.4, point format 6");
    EXPECT_TRUE(are_near(scan.points, four_points(), 1e-9));
    EXPECT_EQ(scan.fields["gps_time"].at(0), 250000007.5);
    EXPECT_EQ(flags(), 17U);
}

}  // namespace
}  // namespace gravreg::test
