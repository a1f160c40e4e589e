// The output keeps what came in.
#include "io/writer.hpp"

#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

/// A yaw of about 53 degrees.
constexpr io::Pose kPose{0.6, -0.8, 0, 10, 0.8, 0.6, 0, 20, 0, 0, 1, 30, 0, 0, 0, 1};
constexpr io::Pose kOntoMap{0.6, -0.8, 0, 463000.123, 0.8, 0.6, 0, 5248000.456, 0, 0, 1, 400, 0, 0, 0, 1};

Points moved(Points points, const io::Pose& m) {
    for (Point& p : points) p = {m[0] * p[0] + m[1] * p[1] + m[3], m[4] * p[0] + m[5] * p[1] + m[7], p[2] + m[11]};
    return points;
}

class Writer : public ScanTest {
protected:
    /// Writes `content` as the source, moves it into `output`, and reads that.
    Scan move(const std::string& content, const std::string& output, const io::Pose& pose = kPose, int threads = 2) {
        const io::WriteResult result = io::write_moved_scan({folder.write("source.txt", content), pose}, target,
                                                            folder / output, {}, write, threads);
        notes = result.notes;
        Scan scan = read_scan(folder / output);
        EXPECT_EQ(result.points, scan.points.size());
        for (const std::string& warning : scan.warnings) EXPECT_TRUE(says(warning, "withheld"));
        return scan;
    }

    std::filesystem::path target;
    io::WriteOptions write;
    Names notes;
};

io::Type type_of(const Scan& scan, const std::string& name) {
    const io::Field* field = scan.description.layout.find(name);
    if (field == nullptr) throw std::out_of_range(name);
    return field->type;
}

TEST_F(Writer, KeepsOrderAndFieldsInEveryFormatOnAnyThreadCount) {
    const Points points = random_points(40000, 9);
    const std::string properties = "property ushort intensity\n" + float_xyz() +
                                   "property uchar blue\nproperty uchar green\nproperty uchar red\nproperty float nx\n"
                                   "property float ny\nproperty float nz\nproperty double time\n";
    const auto row = [](const Point& p, std::size_t i) {
        return bytes_of<std::uint16_t>(i) + as_floats(p) + bytes_of<char, char, char>(1, 2, i) + as_floats({1, 0, 0}) +
               bytes_of(4e8 + i / 1024.0);
    };
    const std::string source = ply_header("binary_little_endian", points.size(), properties) + rows_of(points, row);
    for (const std::string name : {"a.pcd", "compressed.pcd", "a.PLY", "a.las"}) {
        SCOPED_TRACE(name);
        write.compress = name[0] == 'c';
        Scan scan = move(source, name, kPose, 3);
        EXPECT_EQ(notes, Names{});
        EXPECT_TRUE(are_near(scan.points, moved(points, kPose), 1e-4));
        for (std::size_t i = 0; i < points.size(); i += 997) {
            EXPECT_EQ(scan.fields["intensity"].at(i), i);
            EXPECT_EQ(scan.fields["red"].at(i), i % 256 * (name == "a.las" ? 257 : 1));
            EXPECT_EQ(scan.fields["time"].at(i), 4e8 + i / 1024.0);
            EXPECT_EQ(scan.fields["normal_x"].at(i), 0.6F);
            EXPECT_EQ(scan.fields["normal_y"].at(i), 0.8F);
        }
        io::write_moved_scan({folder / "source.txt", kPose}, {}, folder / ("one" + name), {}, write, 1);
        EXPECT_TRUE(read_file(folder / name) == read_file(folder / ("one" + name)));
    }
}

TEST_F(Writer, CountsTheRowsOfALongTextSource) {
    const Points points = random_points(40000, 10);
    for (const char* name : {"a.pcd", "a.ply"})
        EXPECT_TRUE(are_near(move(rows_of(points, as_line), name).points, moved(points, kPose), 1e-4));
}

TEST_F(Writer, KeepsArraysWideIntegersAndTheGrid) {
    const std::string fields = "FIELDS x y z t h\nSIZE 4 4 4 8 1\nTYPE F F F U I\nCOUNT 1 1 1 1 2\n";
    const std::string source = replaced(pcd_header("ascii", 2, fields), "WIDTH 2\nHEIGHT 1", "WIDTH 1\nHEIGHT 2") +
                               "1 2 3 1700000000123456789 -1 2\nnan nan nan 5 3 4\n";
    Scan scan = move(source, "a.pcd");
    EXPECT_TRUE(contains(read_file(folder / "a.pcd"), bytes_of(std::uint64_t{1700000000123456789}, '\xFF', '\2')));
    EXPECT_EQ(scan.description.grid_rows, 2U);
    EXPECT_TRUE(std::isnan(scan.points.at(1)[0]));
    EXPECT_EQ(move(source, "a.ply").fields["h_1"], (Values{2, 4}));
    EXPECT_TRUE(says(notes, "PLY has no 64-bit integers"));
    EXPECT_EQ(move(source, "a.las").points.size(), 1U);
    EXPECT_TRUE(says(notes, "leaves out 1 points"));
}

TEST_F(Writer, RefusesAnOutputThatItCouldNotRead) {
    const std::string source = pcd_header("binary", 0, "FIELDS x y z shot\nCOUNT 1 1 1 1344\n");
    EXPECT_EQ(move(source, "a.pcd").header.fields.back(), "shot");
    EXPECT_TRUE(says(error_of([&] { move(source, "a.ply"); }), "PCD keeps an array as one field"));
    EXPECT_FALSE(std::filesystem::exists(folder / "a.ply"));
}

TEST_F(Writer, MovesTheViewpoint) {
    const std::string source = pcd_header("ascii", 1, "FIELDS x y z\nVIEWPOINT 5 0 1 0 1 0 0\n") + "1 2 3\n";
    for (const char* name : {"a.pcd", "a.ply"}) {
        const io::Viewpoint viewpoint = move(source, name, kOntoMap).description.viewpoint.value_or(io::Viewpoint());
        EXPECT_EQ(viewpoint.position, moved({{5, 0, 1}}, kOntoMap)[0]);
        EXPECT_NEAR(viewpoint.rotation[1], std::sqrt(0.8), 1e-15);
        EXPECT_NEAR(viewpoint.rotation[2], std::sqrt(0.2), 1e-15);
    }
    EXPECT_EQ(move(binary_ply(four_points()), "a.pcd").header.scanner, (Point{10, 20, 30}));
    EXPECT_FALSE(move("463000 5248000 400\n", "a.pcd").header.scanner);  // a map's origin is no scanner
}

TEST_F(Writer, UsesDoublesOnlyWhereFloatsWouldRound) {
    EXPECT_EQ(type_of(move("16383.0004 1 1\n", "a.pcd", io::kIdentityPose), "x"), io::Type::kF32);
    EXPECT_EQ(type_of(move("16385.001 1 1\n", "a.pcd", io::kIdentityPose), "x"), io::Type::kF64);
    for (const char* name : {"a.pcd", "a.ply"}) {
        EXPECT_TRUE(
            are_near(move(binary_ply(four_points()), name, kOntoMap).points, moved(four_points(), kOntoMap), 1e-9));
        EXPECT_TRUE(says(notes, "PCL 1.13 needs floats"));
        EXPECT_TRUE(says(notes, "offset=464000,5249000,0"));
    }
    write.offset = {463000, 5248000, 0};
    const Scan scan = move(binary_ply(four_points()), "a.pcd", kOntoMap);
    EXPECT_EQ(type_of(scan, "x"), io::Type::kF32);
    EXPECT_TRUE(
        are_near(scan.points, moved(four_points(), {0.6, -0.8, 0, 0.123, 0.8, 0.6, 0, 0.456, 0, 0, 1, 400}), 2e-4));
    EXPECT_TRUE(contains(read_file(folder / "a.pcd"), "# offset 463000 5248000 0"));
}

TEST_F(Writer, FindsTheOneStrayThatASampleMisses) {
    Points points = random_points(100000, 11);
    points.back() = {900000.5, 0.125, 1};
    const std::string source = binary_ply(points);
    EXPECT_TRUE(are_near(move(source, "a.pcd").points, moved(points, kPose), 1e-9));
    io::write_moved_scan({folder / "source.txt", kPose, io::Bounds{{-500, -500, 1}, {900001, 500, 11}}}, {},
                         folder / "hinted.pcd");
    EXPECT_TRUE(read_file(folder / "a.pcd") == read_file(folder / "hinted.pcd"));

    LasSample las;
    las.scale = 0.0001;
    points.back() = {210000, 210000, 1};
    EXPECT_TRUE(are_near(move(las.bytes(points), "a.las").points, moved(points, kPose), 6e-5));
}

TEST_F(Writer, LeavesNoReturnsWhereTheyAreButMovesALonePointAtTheOrigin) {
    for (const std::size_t count : {10, 50000}) {
        Points points = random_points(count, 12);
        points[7] = {};
        EXPECT_EQ(move(binary_ply(points), "a.pcd").points[7], (Point{10, 20, 30}));
        EXPECT_EQ(move(binary_ply(points), "a.las").fields["classification_flags"][7], 0);
        points.back() = {};
        EXPECT_EQ(move(binary_ply(points), "a.pcd").points[7], Point{});
        EXPECT_TRUE(says(notes, "2 no-returns"));
        EXPECT_EQ(move(binary_ply(points), "a.las").fields["classification_flags"][7], 4);  // withheld
    }
}

TEST_F(Writer, PacksColourOfAnyDepthAndKeepsWhatBytesCannot) {
    const auto colour = [&](const std::string& type, const std::string& red) {
        const std::string channels =
            "property " + type + " red\nproperty " + type + " green\nproperty " + type + " blue\n";
        Scan scan = move(ply_header("ascii", 1, float_xyz() + channels) + "1 2 3 " + red + " 0 0\n", "a.pcd");
        return std::pair{scan.fields["red"].at(0), scan.fields["red_full"]};
    };
    EXPECT_EQ(colour("ushort", "200"), std::pair(200.0, Values{}));
    EXPECT_EQ(colour("ushort", "51200"), std::pair(200.0, Values{}));
    EXPECT_EQ(colour("ushort", "51400"), std::pair(200.0, Values{}));
    EXPECT_EQ(colour("ushort", "51207"), std::pair(200.0, Values{51207}));
    EXPECT_EQ(colour("float", "0.2"), std::pair(51.0, Values{}));
    EXPECT_EQ(colour("float", "0.25"), std::pair(64.0, Values{0.25}));
}

TEST_F(Writer, FindsTheOneDeepColourThatASampleMisses) {
    const Points points = random_points(50000, 14);
    const std::string header =
        ply_header("binary_little_endian", points.size(),
                   float_xyz() + "property ushort red\nproperty ushort green\nproperty ushort blue\n");
    const auto last_red = [&](std::uint16_t usual, std::uint16_t last) {
        const auto row = [&](const Point& p, std::size_t i) {
            return as_floats(p) + bytes_of(i + 1 == points.size() ? last : usual, usual, usual);
        };
        Scan scan = move(header + rows_of(points, row), "a.pcd");
        return std::pair{scan.fields["red"].back(),
                         scan.fields["red_full"].empty() ? 0 : scan.fields["red_full"].back()};
    };
    EXPECT_EQ(last_red(7, 200), std::pair(200.0, 0.0));
    EXPECT_EQ(last_red(7, 51200), std::pair(200.0, 51200.0));
    EXPECT_EQ(last_red(7 * 256, 51400), std::pair(200.0, 0.0));
    EXPECT_EQ(last_red(7 * 257, 51207), std::pair(200.0, 51207.0));
}

TEST_F(Writer, GivesLasFieldsTheirNamesAndPclsTypes) {
    LasSample las;
    las.format = 3;
    Scan scan = move(las.bytes(four_points()), "a.pcd");
    EXPECT_EQ(type_of(scan, "intensity"), io::Type::kF32);
    EXPECT_EQ(type_of(scan, "rgb"), io::Type::kF32);
    Scan source = read_scan(folder / "source.txt");
    for (const char* name : {"intensity", "return_number", "number_of_returns", "classification",
                             "classification_flags", "scan_angle", "user_data", "point_source_id", "gps_time"}) {
        EXPECT_EQ(scan.fields.at(name), source.fields.at(name)) << name;
    }
    EXPECT_EQ(scan.fields["green"], (Values{33, 34, 35, 36}));
}

TEST_F(Writer, KeepsLasRecordsAndTakesTheTargetsCoordinateSystem) {
    LasSample source;
    source.minor = 4;
    source.format = 3;
    source.extra_bytes = 3;
    source.scale = 0.125;
    source.record = las_record("LASF_Projection", 34735, "source keys");
    source.extended_record = las_record("maker", 7, "calibration", true);
    LasSample map;
    map.minor = 4;
    map.global_encoding = 16;
    map.record = las_record("LASF_Projection", 2112, "PROJCS[target]");
    target = folder.write("target.las", map.bytes(four_points()));

    const Points expected = moved(four_points(), kOntoMap);
    EXPECT_TRUE(are_near(move(source.bytes(four_points()), "a.las", kOntoMap).points, expected, 5.1e-4));
    const std::string file = read_file(folder / "a.las");
    EXPECT_EQ(file.substr(375, 20), map.record.substr(0, 20));
    EXPECT_EQ(file.substr(375 + 54, 15), std::string("PROJCS[target]", 15));
    EXPECT_FALSE(contains(file, "source keys"));
    EXPECT_EQ(file.substr(get<std::uint64_t>(file, 235)), source.extended_record);
    EXPECT_EQ(get<std::uint16_t>(file, 6), 16);
    EXPECT_EQ(get<std::uint32_t>(file, 107), 4U);
    EXPECT_EQ(get<std::uint32_t>(file, 111 + 4), 1U);  // second returns
    EXPECT_NEAR(get<double>(file, 179), expected[1][0], 5.1e-4);
    EXPECT_NEAR(get<double>(file, 203), expected[3][1], 5.1e-4);
    EXPECT_EQ(file.substr(get<std::uint32_t>(file, 96) + 37 + 12, 25),
              bytes_of<std::uint16_t>(1001) + std::string(23, 34));

    EXPECT_EQ(move(binary_ply(four_points()), "a.las").header.format, "LAS 1.4, point format 6");
    target.clear();
    move(source.bytes(four_points()), "a.las");
    EXPECT_TRUE(says(notes, "no coordinate system"));
}

TEST_F(Writer, KeepsInExtraBytesWhatLasFieldsCannotHold) {
    Scan scan =
        move("x,y,z,intensity,classification,user_data,note\n1.5,2,3,-2000,400,7,a\n4,5,6,2000,2,8,b\n", "a.las");
    EXPECT_EQ(scan.fields["intensity"], (Values{768, 64783}));
    EXPECT_EQ(scan.fields["intensity_full"], (Values{-2000, 2000}));
    EXPECT_EQ(scan.fields["classification_full"], (Values{400, 2}));
    EXPECT_EQ(scan.fields["classification"], (Values{0, 2}));
    EXPECT_EQ(scan.fields["user_data"], (Values{7, 8}));
    EXPECT_EQ(scan.fields["return_number"], (Values{1, 1}));
    EXPECT_TRUE(says(notes, "leaves out the source's 'note'"));
}

TEST_F(Writer, WritesAnEmptyScan) {
    for (const std::string name : {"a.pcd", "compressed.pcd", "a.ply", "a.las"}) {
        write.compress = name[0] == 'c';
        EXPECT_EQ(move(binary_ply({}), name).points, Points{});
    }
}

TEST_F(Writer, MergesScansWithTheirNumbersAndThinsInOrder) {
    const Points points = random_points(70000, 13);
    const std::vector<io::PlacedScan> scans{
        {folder.write("a.pts", "3\n0 0 0 1 1 1 1\nnan 1 1 1 1 1 1\n1 2 3 -5 10 20 30\n"), kPose},
        {folder.write("b.ply", binary_ply(points)), kPose}};
    EXPECT_EQ(io::write_merged_scans(scans, folder / "all.pcd").points, 70001U);
    Scan all = read_scan(folder / "all.pcd");
    EXPECT_EQ(all.header.fields, (Names{"x", "y", "z", "intensity", "rgb", "scan"}));
    const auto values = [&](std::size_t i) {
        return Values{all.fields["intensity"][i], all.fields["green"][i], all.fields["scan"][i]};
    };
    EXPECT_EQ(values(0), (Values{-5, 20, 0}));
    EXPECT_EQ(values(1), (Values{0, 128, 1}));
    EXPECT_TRUE(are_near({all.points.begin() + 1, all.points.end()}, moved(points, kPose), 1e-4));

    std::size_t seen = 0;
    const auto every_tenth = [&](std::size_t, const double*, std::size_t count, std::uint8_t* keep) {
        for (std::size_t i = 0; i < count; ++i) keep[i] = seen++ % 10 == 0;
    };
    io::write_merged_scans(scans, folder / "thin.pcd", every_tenth, {}, {true, std::nullopt}, 3);
    const Points thin = read_scan(folder / "thin.pcd").points;
    ASSERT_EQ(thin.size(), 7001U);
    for (std::size_t i = 0; i < thin.size(); ++i) ASSERT_EQ(thin[i], all.points[10 * i]);
}

}  // namespace
}  // namespace gravreg::test
