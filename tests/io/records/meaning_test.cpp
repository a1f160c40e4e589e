// Fields keep their meaning from any format to any other.
#include "io/scan_fixture.hpp"
#include "io/writer.hpp"

namespace gravreg::test {
namespace {

class Meaning : public ScanTest {
protected:
    Scan convert(const std::string& name, const std::string& content, const std::string& output) const {
        io::write_moved_scan({folder.write(name, content)}, {}, folder / output, options);
        return read_scan(folder / output);
    }
    Points usable(const std::string& name) const { return read_points(*io::open_scan(folder / name)); }
};

/// The second of four points is withheld.
std::string withheld_las(int format) {
    LasSample las;
    las.minor = 4;
    las.format = format;
    std::string bytes = las.bytes(four_points());
    bytes[375 + las.point_size() + 15] |= format < 6 ? '\x80' : '\x04';
    return bytes;
}

TEST_F(Meaning, WithheldPointsAreLeftOutAndCountedInEveryFormat) {
    const Points rest{four_points()[0], four_points()[2], four_points()[3]};
    for (const int format : {1, 6}) {
        const auto reader = io::open_scan(folder.write("a.las", withheld_las(format)));
        EXPECT_TRUE(are_near(read_points(*reader), rest, 1e-9));
        EXPECT_EQ(reader->withheld_points(), 1U);
        EXPECT_TRUE(says(reader->warnings(), "withheld"));
        EXPECT_EQ(reader->sample_points(100).size(), 9U);
        for (const std::string name : {"b.las", "b.ply", "b.pcd"}) {
            EXPECT_EQ(convert("a.las", withheld_las(format), name).points.size(), 4U);
            EXPECT_TRUE(are_near(usable(name), rest, 1e-3)) << name;
        }
        EXPECT_EQ(io::write_merged_scans({{folder / "a.las"}}, folder / "all.pcd").points, 3U);
    }
    for (const std::string name : {"Withheld", "withheld_flag", "scalar_Withheld_Flag", "ClassFlags"}) {
        const std::string set = name[0] == 'C' ? "4" : "1";
        convert("a.csv", ("x,y,z," + name).append("\n1.5,2,3,0\n4,5,6,").append(set).append("\n"), "c.las");
        EXPECT_EQ(usable("a.csv"), (Points{{1.5, 2, 3}})) << name;
        EXPECT_TRUE(are_near(usable("c.las"), {{1.5, 2, 3}}, 1e-6)) << name;
    }
}

TEST_F(Meaning, NoDataStaysNoData) {
    LasSample las;
    las.minor = 4;
    las.extra_bytes = 3;
    std::string scaled = las_extra_field("Reflectance", 4, 0.01);
    std::string plain = las_extra_field("Deviation", 1);
    scaled[3] |= 1;
    plain[3] |= 1;
    put<std::int64_t>(scaled, 40, 0x2121);  // the first point's
    put<std::uint64_t>(plain, 40, 34);      // the second's
    las.record = las_record("LASF_Spec", 4, scaled + plain);
    for (const std::string name : {"b.ply", "b.pcd", "b.las"}) {
        Scan scan = convert("a.las", las.bytes(four_points()), name);
        EXPECT_TRUE(std::isnan(scan.fields["Reflectance"].at(0))) << name;
        EXPECT_NEAR(scan.fields["Reflectance"].at(1), 87.38, 1e-9);
        EXPECT_EQ(scan.fields["Deviation"].at(0), 33);
        EXPECT_TRUE(std::isnan(scan.fields["Deviation"].at(1))) << name;
    }
    const Scan back = convert("c.ply", read_file(folder / "b.ply"), "c.las");
    EXPECT_TRUE(back.description.layout.find("Deviation")->no_data.has_value());
    EXPECT_TRUE(std::isnan(back.fields.at("Deviation").at(1)));
}

TEST_F(Meaning, IntensityScalesByTheFormatsRange) {
    const auto first = [&](const std::string& name, const std::string& head, const std::string& value,
                           const std::string& other) {
        const std::string rows = "1.5 2 3 " + value + "\n4 5 6 " + other + "\n";
        return convert(name, name == "a.ptx" ? ptx_scan(rows, 2) : head + rows, "a.las").fields["intensity"].at(0);
    };
    for (const char* other : {"-2000", "-999", "2000"}) {
        EXPECT_EQ(first("a.pts", "2\n", "-1000", other), 16772);
        EXPECT_EQ(first("a.xyz", "", "-1000", other), 16772);
    }
    EXPECT_EQ(first("a.pts", "2\n", "1000", "1001"), 48779);
    EXPECT_EQ(first("a.pts", "2\n", "0.25", "0.3"), 16384);
    EXPECT_EQ(first("a.ptx", "", "1", "0"), 65535);
    for (const char* other : {"0", "300.5", "nan", "70000"}) EXPECT_EQ(first("a.xyz", "", "200", other), 200) << other;
}

TEST_F(Meaning, AMergedCloudHasOneScaleOfIntensity) {
    const io::PlacedScan pts{folder.write("a.pts", "1\n1.5 2 3 2047\n")};
    const io::PlacedScan ptx{folder.write("b.ptx", ptx_scan("1 2 3 1\n", 1))};
    io::write_merged_scans({pts, ptx}, folder / "all.pcd");
    EXPECT_EQ(read_scan(folder / "all.pcd").fields["intensity"], (Values{65535, 65535}));
    io::write_merged_scans({pts, pts}, folder / "all.pcd");
    EXPECT_EQ(read_scan(folder / "all.pcd").fields["intensity"], (Values{2047, 2047}));
}

TEST_F(Meaning, ColourScalesByTheFormatsRange) {
    EXPECT_EQ(convert("a.pts", "1\n1.5 2 3 7 1 0 1\n", "a.ply").fields["red"], Values{1});
    EXPECT_EQ(convert("a.ptx", ptx_scan("1 2 3 0.5 1 0 1\n", 1), "a.las").fields["red"], Values{257});
    EXPECT_EQ(convert("a.csv", "x,y,z,r,g,b\n1,2,3,0.2,1.02,0\n", "a.ply").fields["red"], Values{51});
}

TEST_F(Meaning, ColumnsAfterTheNamedOnesAreStillRecognised) {
    options.columns = {"row", "column", "x", "y", "z"};
    EXPECT_EQ(read("a.xyz", "1 2 1.5 2.5 3.5 200 100 50\n").header.fields,
              (Names{"x", "y", "z", "row", "column", "rgb"}));
    options.columns = {"_", "y", "x", "z"};
    EXPECT_EQ(read("a.xyz", "1 1.5 2.5 3.5 0.25\n").header.fields, (Names{"x", "y", "z", "intensity"}));
    EXPECT_EQ(read("a.csv", "a,b,c,d,range\n1,1.5,2.5,3.5,0.25\n").header.fields, (Names{"x", "y", "z", "range"}));
}

TEST_F(Meaning, ASummaryRowIsNoPoint) {
    const Points points = random_points(30, 5);
    Point sum{};
    for (const Point& p : points) sum = {sum[0] + p[0], sum[1] + p[1], sum[2] + p[2]};
    const std::string rows =
        rows_of(points, [](const Point& p, std::size_t i) { return "P" + std::to_string(i) + " " + as_line(p); });
    const auto csv = [&](const std::string& last) {
        return read("a.csv", replaced("name x y z\n" + rows + last, " ", ","));
    };
    for (const std::string& last :
         Names{"Total " + as_line(sum), "SUMME: " + as_line(sum), "Mean 1 2 3\nMax 4 5 6\n", "Count   30\n"}) {
        const Scan scan = csv(last);
        EXPECT_EQ(scan.points, points) << last;
        EXPECT_TRUE(says(scan.warnings, "not taken for points"));
    }
    EXPECT_TRUE(says(csv("Yhteensa " + as_line(sum)).warnings, "sum of all the others"));
    EXPECT_TRUE(says(read("a.xyz", rows_of(points, as_line) + as_line(sum)).warnings, "sum of all the others"));
    EXPECT_EQ(csv("Max1 1 2 3\n").warnings, Names{});
}

TEST_F(Meaning, FloatsOnAMapAreWarnedOf) {
    const auto placed = [](double scale, const Point& shift) {
        Points points = random_points(500, 6);
        for (Point& p : points) p = {p[0] * scale + shift[0], p[1] * scale + shift[1], p[2] * scale};
        return points;
    };
    const Points exact = placed(0.1003, {463000, 5248000, 0});
    const Scan rounded = read("a.ply", binary_ply(exact));
    EXPECT_TRUE(says(rounded.warnings, "step by 0.5"));
    LasSample las;
    las.offset = {463000, 5248000, 0};
    EXPECT_TRUE(says(read("a.las", las.bytes(rounded.points)).warnings, "were once rounded"));
    EXPECT_TRUE(says(read("a.xyz", rows_of(rounded.points, as_line)).warnings, "were once rounded"));
    EXPECT_EQ(read("a.las", las.bytes(exact)).warnings, Names{});
    EXPECT_EQ(read("a.las", las.bytes(placed(4, las.offset))).warnings, Names{});  // a grid of half a metre
    EXPECT_EQ(read("a.ply", binary_ply(placed(1003, {}))).warnings, Names{});      // millimetres
}

TEST_F(Meaning, MessagesNameOptionsAsTheCallerDoes) {
    const std::string rows = "1,500 2,250 3,125\n";
    EXPECT_TRUE(says(refusal("a.xyz", rows), "the option decimal=comma"));
    options.wording = [](io::Option option, std::string_view value) {
        return option == io::Option::kDecimal ? "<" + std::string(value) + ">" : std::string();
    };
    EXPECT_TRUE(says(refusal("a.xyz", rows), "settle it with <comma> or <point>"));
}

}  // namespace
}  // namespace gravreg::test
