// PLY, PCD, LAS and KITTI in their many spellings, and what every reader promises.
#include <algorithm>
#include <mutex>

#include "io/writer.hpp"
#include "scan_fixture.hpp"

namespace gravreg::test {
namespace {

using Ply = ScanTest;
using Pcd = ScanTest;
using Las = ScanTest;
using Kitti = ScanTest;
using AnyReader = ScanTest;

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
        read("a.pcd", pcd_header("ascii", 3, fields) + "1 1 1 4279246896\n1 1 1 1.48091464e-39\n1 1 1 1.056816e+06\n");
    EXPECT_EQ(scan.fields["red"], Values(3, 0x10));
    EXPECT_EQ(scan.fields["blue"], Values(3, 0x30));
}

TEST_F(Pcd, IgnoresZeroPaddingButWarnsOfMorePoints) {
    const std::string body = rows_of(four_points(), as_floats);
    EXPECT_EQ(read("a.pcd", pcd_header("binary", 4) + body + std::string(4000, '\0')).warnings, Names{});
    EXPECT_TRUE(says(read("a.pcd", pcd_header("binary", 3) + body).warnings, "more points than its header says"));
    EXPECT_TRUE(says(refusal("a.pcd", pcd_header("binary", 0) + body), "says 0 points"));
}

TEST_F(Las, ReadsEveryVersionAndPointFormat) {
    const Points points{{463000.001, 5248000.002, 400.003}, {462990.5, 5248100.25, -3}};
    for (int format = 0; format <= 10; ++format) {
        for (int minor = format < 2 ? 0 : (format < 4 ? 2 : (format < 6 ? 3 : 4)); minor <= 4; ++minor) {
            SCOPED_TRACE("1." + std::to_string(minor) + " format " + std::to_string(format));
            LasSample las;
            las.minor = minor;
            las.format = format;
            las.offset = {463000, 5248000, 0};
            Scan scan = read("a.las", las.bytes(points));
            EXPECT_TRUE(are_near(scan.points, points, 1e-8));
            EXPECT_EQ(scan.description.layout.record_size, LasSample::kPointSizes[format]);
            EXPECT_EQ(scan.fields.count("extra_bytes") + scan.fields.count("extra_bytes_0"), 0U);
            EXPECT_EQ(scan.fields["intensity"], (Values{1000, 1001}));
            EXPECT_EQ(scan.fields["return_number"], (Values{1, 2}));
            EXPECT_EQ(scan.fields["classification"], format < 6 ? (Values{1, 2}) : (Values{33, 34}));
            EXPECT_EQ(scan.fields.count("red"), std::string("00110101101")[format] == '1');
            EXPECT_EQ(scan.warnings, Names{});
        }
    }
}

TEST_F(Las, NamesAndScalesExtraBytes) {
    LasSample las;
    las.minor = 4;
    las.format = 6;
    las.extra_bytes = 5;
    las.record = las_record("LASF_Spec", 4, las_extra_field("Echo width", 3, 0.5) + las_extra_field("pair", 11));
    las.extended_record = las_record("other", 1, std::string(200, 'x'), true);
    Scan scan = read("a.las", las.bytes({four_points()[0]}));
    EXPECT_EQ(scan.fields["Echo_width"], Values{0x2121 * 0.5});
    EXPECT_EQ(scan.fields["pair_1"], Values{33});
    EXPECT_EQ(scan.fields["extra_bytes"], Values{33});
    EXPECT_EQ(scan.warnings, Names{});
}

TEST_F(Kitti, ReadsFourFloatsAndAsksAboutOtherWidths) {
    const Points points = random_points(100, 2);
    EXPECT_EQ(read("a.bin", rows_of(points, [](const Point& p, std::size_t) { return as_floats(p) + bytes_of(0.25F); }))
                  .points,
              points);
    const std::string five =
        rows_of(points, [](const Point& p, std::size_t i) { return as_floats(p) + bytes_of<float, float>(7, i % 32); });
    EXPECT_TRUE(says(refusal("a.bin", five), "--columns x,y,z,intensity,ring"));
    EXPECT_TRUE(says(refusal("a.bin", std::string(160, 'z')), "not a KITTI scan"));
    options.columns = {"x", "y", "z", "intensity", "_"};
    EXPECT_EQ(read("a.bin", five).points, points);
}

TEST_F(AnyReader, GoesByContentBeforeTheName) {
    for (const auto& [name, content] : counted_samples()) {
        EXPECT_EQ(read("ein Scan \xE6\xB5\x8B.txt", content).points, read(name, content).points) << name;
    }
}

TEST_F(AnyReader, RefusesOtherFormatsWithAWayOut) {
    std::string laz = LasSample().bytes(four_points());
    laz[104] = '\x83';
    EXPECT_TRUE(
        says(refusal("a.las", laz), "LAZ (compressed LAS) is not supported; convert it first, such as with: laszip"));
    EXPECT_TRUE(says(refusal("it's.ply", "ASTM-E57 and so on"),
                     "pdal translate '" + folder.path().string() + "/it'\\''s.ply' "));
    EXPECT_TRUE(says(refusal("a.obj", "v 1 2 3\n"), "unknown format"));
    EXPECT_TRUE(says(refusal("a.asc", "ncols 3\nnrows 1\n1 2 3\n"), "gdal_translate"));
    EXPECT_TRUE(says(refusal("a.ply", "1 2 3\n"), "not a PLY file"));
    EXPECT_TRUE(says(refusal("a.ply", ""), "a.ply: the file is empty"));
    EXPECT_TRUE(says(error_of([&] { io::open_scan(folder / "none.ply"); }), "none.ply: cannot open: no such file"));
    EXPECT_TRUE(says(error_of([&] { io::open_scan(folder.path()); }), "is a folder"));
}

TEST_F(AnyReader, KnowsScansByName) {
    for (const char* name : {"a.PLY", "b/a.pcd", "a.Las", "a.e57", "a.txt"})
        EXPECT_TRUE(io::has_scan_name(name)) << name;
    for (const char* name : {"a.tfm", "._a.ply", "ply", "a.ply.bak"}) EXPECT_FALSE(io::has_scan_name(name)) << name;
    EXPECT_TRUE(io::has_generic_name("pairs.TXT"));
    EXPECT_FALSE(io::has_generic_name("a.xyz"));
}

TEST_F(AnyReader, GivesEveryPointOnceOnAnyThreadCountAndSamplesTheWholeFile) {
    Points points = random_points(100000, 3);
    std::sort(points.begin(), points.end());
    const auto ply = folder.write("a.ply", binary_ply(points));
    io::write_moved_scan({ply}, {}, folder / "a.pcd", {}, {true, std::nullopt});
    for (const auto& path :
         {ply, folder / "a.pcd", folder.write("a.xyz", replaced(rows_of(points, as_line), "\n", "\r\n"))}) {
        SCOPED_TRACE(path);
        const auto reader = io::open_scan(path);
        EXPECT_EQ(read_points(*reader), points);
        Points seen;
        std::mutex mutex;
        reader->read_points(3, [&](const io::PointChunk& chunk, int worker) {
            const std::lock_guard lock(mutex);
            EXPECT_LT(worker, 3);
            for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3)
                seen.push_back({p[0], p[1], p[2]});
        });
        std::sort(seen.begin(), seen.end());
        EXPECT_EQ(seen, points);

        const Values sample = reader->sample_points(2000);
        EXPECT_NEAR(sample.size(), 3 * 2000, 3 * 200);
        std::array<int, 10> tenths{};
        for (std::size_t i = 0; i < sample.size(); i += 3) {
            ASSERT_TRUE(
                std::binary_search(points.begin(), points.end(), Point{sample[i], sample[i + 1], sample[i + 2]}));
            ++tenths.at(static_cast<std::size_t>((sample[i] + 500) / 100));
        }
        for (const int count : tenths) EXPECT_NEAR(count, 200, 70);
        EXPECT_EQ(reader->sample_points(points.size()).size(), 3 * points.size());
    }
}

TEST_F(AnyReader, SamplesEveryElevationOfARegularGrid) {
    // Columns of a power of two keep time with every even step that a reader might take. z is the row.
    constexpr std::size_t kRows = 1024;
    constexpr std::size_t kColumns = 2048;
    std::string column;
    for (std::size_t row = 0; row < kRows; ++row) column += as_floats({1, 1, static_cast<double>(row)});
    std::string content = ply_header("binary_little_endian", kRows * kColumns);
    for (std::size_t i = 0; i < kColumns; ++i) content += column;
    io::write_moved_scan({folder.write("a.ply", content)}, {}, folder / "a.pcd", {}, {true, std::nullopt});
    for (const char* name : {"a.ply", "a.pcd"}) {
        const auto reader = io::open_scan(folder / name);
        const Values sample = reader->sample_points(4096);
        EXPECT_EQ(sample, reader->sample_points(4096));
        std::array<int, 4> quarters{};
        for (std::size_t i = 2; i < sample.size(); i += 3) ++quarters.at(4 * sample[i] / kRows);
        for (const int count : quarters) EXPECT_NEAR(count, 1024, 512) << name;
    }
}

TEST_F(AnyReader, ReachesPointsPastFourGibibytes) {
    // A file with a hole takes no room. Sampling reads at 64-bit offsets without reading the hole.
    constexpr std::uint64_t kCount = 400000000;
    const std::string header = pcd_header("binary", kCount);
    const auto path = folder.write("a.pcd", header);
    constexpr std::size_t kFilled = 1000000;
    std::filesystem::resize_file(path, header.size() + 12 * (kCount - kFilled));
    std::ofstream(path, std::ios::binary | std::ios::app) << rows_of(Points(kFilled, four_points()[0]), as_floats);
    const Values sample = io::open_scan(path)->sample_points(8192);
    EXPECT_EQ(Values(sample.end() - 3, sample.end()), Values(four_points()[0].begin(), four_points()[0].end()));
}

}  // namespace
}  // namespace gravreg::test
