// Reading E57, against files built from the standard.
#include <mutex>

#include "io/e57_samples.hpp"
#include "io/formats/e57/checksum.h"
#include "io/records/scan_list.hpp"
#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

using E57 = ScanTest;
using Integers = std::vector<std::int64_t>;

std::vector<E57Column> with(std::vector<E57Column> columns, const std::vector<E57Column>& more) {
    columns.insert(columns.end(), more.begin(), more.end());
    return columns;
}

TEST_F(E57, ChecksumsAreCrc32cOnBothPaths) {
    ASSERT_EQ(slow_crc32c("123456789"), 0xE3069283U);
    auto random = seeded(1);
    for (const std::size_t pages : {1, 4, 7}) {
        std::string bytes(1024 * pages, '\0');
        for (char& byte : bytes) byte = static_cast<char>(random());
        for (const bool portable : {false, true}) {
            std::string ours = bytes;
            auto* data = reinterpret_cast<std::uint8_t*>(ours.data());
            e57_seal_pages(data, pages, portable);
            EXPECT_EQ(ours, sealed(bytes));
            EXPECT_EQ(e57_first_bad_page(data, pages, portable), pages);
            data[1024 * pages - 5] ^= 1;
            EXPECT_EQ(e57_first_bad_page(data, pages, portable), pages - 1);
        }
    }
}

TEST_F(E57, ReadsIntegersOfEveryWidth) {
    auto random = seeded(2);
    for (unsigned bits = 0; bits <= 64; ++bits) {
        const std::uint64_t span = bits == 0 ? 0 : ~std::uint64_t{0} >> (64 - bits);
        const std::int64_t minimum = bits == 0 ? 5 : -static_cast<std::int64_t>(span / 2) - 1;
        const auto above = [&](std::uint64_t steps) { return static_cast<std::int64_t>(steps + minimum); };
        Integers values{minimum, above(span)};
        while (values.size() < 19) values.push_back(above(random() & span));
        E57Sample sample;
        sample.longest_piece = 7;
        const auto axis = [&](const char* name) {
            return e57_integers(name, minimum, above(span), values, "scale='0.25' offset='3'");
        };
        sample.scan(19, {axis("cartesianX"), axis("cartesianY"), axis("cartesianZ"),
                         e57_integers("own:id", minimum, above(span), values)});
        const Scan scan = read("a.e57", sample.bytes());
        ASSERT_EQ(scan.points.size(), values.size());
        for (std::size_t i = 0; i < values.size(); ++i) {
            ASSERT_EQ(scan.points[i][2], static_cast<double>(values[i]) * 0.25 + 3) << bits << " bits";
            ASSERT_EQ(scan.fields.at("id")[i], static_cast<double>(values[i])) << bits << " bits";
        }
    }
}

TEST_F(E57, GivesEveryPointOnceHoweverTheStreamsDrift) {
    const Points points = random_points(150001, 3);
    Integers z;
    for (const Point& p : points) z.push_back(static_cast<std::int64_t>(8 * p[2]));
    std::vector<E57Column> columns = e57_cartesian<double>(points);
    columns[2] = e57_integers("cartesianZ", 0, 100, z, "scale='0.125'");
    const auto reader = io::open_scan(folder.write("a.e57", E57Sample().scan(points.size(), columns).bytes()));
    EXPECT_EQ(read_points(*reader), points);

    Points sorted = points;
    std::sort(sorted.begin(), sorted.end());
    Points gathered;
    std::mutex mutex;
    reader->read_points(3, [&](const io::PointChunk& chunk, int) {
        const std::lock_guard lock(mutex);
        for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3)
            gathered.push_back({p[0], p[1], p[2]});
    });
    std::sort(gathered.begin(), gathered.end());
    EXPECT_EQ(gathered, sorted);

    const std::vector<double> sample = reader->sample_points(3000);
    EXPECT_NEAR(sample.size() / 3.0, 3000, 200);
    for (std::size_t i = 0; i < sample.size(); i += 3) {
        ASSERT_TRUE(std::binary_search(sorted.begin(), sorted.end(), Point{sample[i], sample[i + 1], sample[i + 2]}));
    }
}

TEST_F(E57, TurnsRangeAndAnglesIntoPoints) {
    auto random = seeded(4);
    std::uniform_real_distribution<double> angle(-7, 7);
    Values range, azimuth, elevation;
    Points expected;
    for (int i = 0; i < 999; ++i) {
        const double r = range.emplace_back(i + 1);
        const double a = azimuth.emplace_back(i < 16 ? (i - 8) * std::atan(1.0) : angle(random));
        const double e = elevation.emplace_back(angle(random));
        expected.push_back({r * std::cos(e) * std::cos(a), r * std::cos(e) * std::sin(a), r * std::sin(e)});
    }
    const std::vector<E57Column> columns{e57_floats<double>("sphericalAzimuth", azimuth),
                                         e57_floats<double>("sphericalRange", range),
                                         e57_floats<double>("sphericalElevation", elevation)};
    EXPECT_TRUE(are_near(read("a.e57", E57Sample().scan(999, columns).bytes()).points, expected, 1e-11));
}

TEST_F(E57, AppliesThePoseAndSaysWhereAndWhenTheScannerStood) {
    const auto columns =
        with(e57_cartesian({{1, 0, 2}, {5, 5, 5}, {6, 6, 6}}),
             {e57_floats<float>("cartesianInvalidState", {0, 1, 2}), e57_floats<float>("nor:normalX", {1, 1, 1}),
              e57_floats<float>("nor:normalY", {0, 0, 0}), e57_floats<float>("nor:normalZ", {0, 0, 0})});
    const std::string time = e57_structure("acquisitionStart", e57_number("dateTimeValue", 1.4e9));
    const Scan scan = read("a.e57", E57Sample().scan(3, columns, e57_pose({463000, 5248000, 400}, 90) + time).bytes());
    EXPECT_TRUE(are_near({scan.points.at(0)}, {{463000, 5248001, 402}}, 1e-9));
    EXPECT_TRUE(std::isnan(scan.points.at(1)[0]) && std::isnan(scan.points.at(2)[0]));
    EXPECT_NEAR(scan.fields.at("normal_y")[0], 1, 1e-6);
    EXPECT_EQ(scan.header.scanner, (Point{463000, 5248000, 400}));
    EXPECT_EQ(scan.header.capture_time, 1.4e9);
}

TEST_F(E57, KeepsNoReturnsAtZeroButMovesALonePoint) {
    Points points = random_points(9000, 5);
    points[10] = {};
    EXPECT_EQ(read("a.e57", E57Sample().scan(points, e57_pose({4, 5, 6})).bytes()).points[10], (Point{4, 5, 6}));
    points[8999] = {};
    const Scan scan = read("a.e57", E57Sample().scan(points, e57_pose({4, 5, 6})).bytes());
    EXPECT_EQ(scan.points[10], Point{});
    EXPECT_EQ(scan.points[8999], Point{});
}

TEST_F(E57, JoinsTheFieldsOfSeveralScans) {
    const auto colour = [](std::int64_t brightest, std::int64_t value) {
        return std::vector{e57_integers("colorRed", 0, brightest, {value}),
                           e57_integers("colorGreen", 0, brightest, {0}),
                           e57_integers("colorBlue", 0, brightest, {brightest})};
    };
    const auto point = e57_cartesian({{1, 2, 3}});
    E57Sample sample;
    sample.scan(1, with(with(point, colour(255, 10)),
                        {{"<label type='String'/>", "\x04ok"}, e57_integers("rowIndex", 0, 9, {7})}));
    sample.scan({}, e57_text("name", "empty"));
    sample.scan(1, with(with(point, colour(1023, 341)), {e57_floats<double>("timeStamp", {2.5})}), e57_pose({0, 0, 9}));
    const Scan scan = read("a.e57", sample.bytes());
    EXPECT_EQ(scan.header.format, "E57, 3 scans");
    EXPECT_FALSE(scan.header.scanner);
    EXPECT_EQ(scan.points, (Points{{1, 2, 3}, {1, 2, 12}}));
    EXPECT_EQ(scan.header.fields, (Names{"x", "y", "z", "rgb", "row", "timestamp"}));
    EXPECT_EQ(scan.fields.at("red"), (Values{2570, 21845}));
    EXPECT_EQ(scan.fields.at("blue"), (Values{65535, 65535}));
    EXPECT_EQ(scan.fields.at("row"), (Values{7, 0}));
    EXPECT_TRUE(std::isnan(scan.fields.at("timestamp")[0]));
    EXPECT_EQ(scan.description.dropped, Names{"label"});
}

TEST_F(E57, ChoosesAScanByNameOrNumber) {
    E57Sample sample;
    for (const char* name : {"2", "twin", "twin", "a/b <c>", ""}) sample.scan(four_points(), e57_text("name", name));
    const auto path = folder.write("a.e57", sample.bytes());
    for (const auto& [wanted, index] :
         std::map<std::string, std::size_t>{{"2", 0}, {"#2", 1}, {"3", 2}, {"a/b <c>", 3}, {"5", 4}}) {
        EXPECT_EQ(io::choose_scan(path, wanted).index, index) << wanted;
    }
    EXPECT_TRUE(says(error_of([&] { io::choose_scan(path, "twin"); }), "choose by number: 2 'twin', 3 'twin'"));
    for (const char* wanted : {"0", "6", ""}) EXPECT_THROW(io::choose_scan(path, wanted), io::NoSuchScan);
    EXPECT_THROW(io::open_scan(path), io::UnregisteredScans);
}

TEST_F(E57, ScansThatAreOnlyLevelledAreNotRegistered) {
    E57Sample sample;
    sample.scan(four_points(), e57_pose({0, 0, 400}, 10)).scan(four_points(), e57_pose({0, 0, 400}, 80));
    EXPECT_TRUE(says(refusal("a.e57", sample.bytes()), "its 2 scans are not registered"));
    EXPECT_TRUE(
        says(read("a.e57", sample.scan(four_points(), e57_pose({5, 0, 400})).bytes()).warnings, "scans 1, 2 have"));
}

TEST_F(E57, FindsAWrongByteInAnyPageOfPointsOrXml) {
    const Points points = random_points(700, 6);
    const std::string good =
        E57Sample().scan(700, with(e57_cartesian(points), {e57_floats<double>("timeStamp", Values(700, 1))})).bytes();
    for (std::size_t page = 0; page < good.size(); page += 1024) {
        std::string bad = good;
        bad[page + 500] ^= 4;
        const auto reader_error =
            error_of([&] { read_points(*io::open_scan(folder.write(std::to_string(page), bad))); });
        EXPECT_TRUE(says(reader_error, "the checksum of the page at byte " + std::to_string(page) + " is wrong"));
    }
}

TEST_F(E57, DoesNotBelieveCounts) {
    const auto with_count = [](std::size_t count) {
        return E57Sample().scan(count, e57_cartesian(random_points(40, 7))).bytes();
    };
    EXPECT_TRUE(says(refusal("a.e57", with_count(41)), "scan 1 is cut short: it says 41 points, but it holds 40"));
    EXPECT_TRUE(says(refusal("a.e57", with_count(~std::size_t{0})), "18446744073709551615 points, which a file of"));
    EXPECT_TRUE(says(read("a.e57", with_count(30)).warnings, "holds more points than its header says: about 40"));
    const auto constant = [](const char* name) { return e57_integers(name, 1, 1, {}); };
    const std::vector<E57Column> no_bits{constant("cartesianX"), constant("cartesianY"), constant("cartesianZ")};
    EXPECT_EQ(read("a.e57", E57Sample().scan(2, no_bits).bytes()).points, Points(2, {1, 1, 1}));
    EXPECT_TRUE(says(refusal("a.e57", E57Sample().scan(std::size_t{1} << 50, no_bits).bytes()), "cannot hold"));
}

TEST_F(E57, RefusesXmlThatIsHostileOrPastALimit) {
    E57Sample sample;
    const std::string xml = sample.scan(four_points(), e57_pose({1, 2, 3})).xml();
    const auto with_change = [&](const std::string& from, const std::string& to) {
        return refusal("a.e57", sample.bytes_with(replaced(xml, from, to)));
    };
    EXPECT_TRUE(says(with_change("\n", "<!DOCTYPE e57Root [<!ENTITY a 'aaaa'>]>"), "can define entities"));
    EXPECT_TRUE(says(with_change("\n", "<!DOCTYPE e57Root SYSTEM 'other.dtd'>"), "can define entities"));
    EXPECT_TRUE(says(with_change("<images2D", rows_of(Points(70), [](auto&, auto) { return "<a>"; })),
                     "deeper than the limit of 64"));
    EXPECT_TRUE(says(with_change("</data3D>", ""), "its XML is damaged at line 2: mismatched tag"));
    EXPECT_TRUE(says(with_change(">2<", ">nan<"), "scan 1 has a pose that is not made of finite numbers"));
    EXPECT_TRUE(says(with_change("'4'", "'-4'"), "the recordCount of 'points' is '-4'"));
    EXPECT_TRUE(says(with_change("'48'", "'52'"), "its points are not where the XML says"));
    EXPECT_TRUE(says(with_change("cartesianZ", "height"), "neither Cartesian nor spherical"));
    EXPECT_TRUE(says(with_change("</points>", "<codecs><vectorChild><own:zip/></vectorChild></codecs></points>"),
                     "compressed with 'own:zip'"));
    std::string file = sample.bytes();
    put<std::uint64_t>(file, 32, std::uint64_t{1} << 30);
    EXPECT_TRUE(says(refusal("a.e57", sealed(file)), "past the limit of 128 MiB"));
}

TEST_F(E57, GarbledFilesWithRightChecksumsAreReadOrRefused) {
    const std::string good = varied_e57();
    auto random = seeded(8);
    for (int trial = 0; trial < 600; ++trial) {
        std::string bad = good;
        const std::size_t reach = trial % 2 == 0 ? get<std::uint64_t>(good, 24) : good.size();
        for (int k = 0; k <= trial % 3; ++k)
            bad[random() % reach] = static_cast<char>(trial % 2 == 0 ? random() : '0' + random() % 10);
        const std::string error =
            error_of([&] { EXPECT_LE(read("a.e57", sealed(bad)).points.size(), 8 * good.size()); });
        EXPECT_TRUE(error == "(no error)" || contains(error, "a.e57: ")) << error;
    }
}

TEST_F(E57, ReachesAScanPastFourGibibytes) {
    // The pages between the header and the scan are a hole in the file, which nothing reads.
    constexpr std::uint64_t kGap = std::uint64_t{5} << 30;
    E57Sample sample;
    const std::string xml = sample.scan(four_points()).xml();
    std::string tail = sample.bytes_with(replaced(xml, "'48'", "'" + std::to_string(kGap + 48) + "'"));
    for (const std::size_t offset : {16, 24, 48 + 16}) put(tail, offset, get<std::uint64_t>(tail, offset) + kGap);
    tail = sealed(tail);
    const auto path = folder.write("a.e57", tail);
    std::fstream(path, std::ios::in | std::ios::out | std::ios::binary).seekp(kGap) << tail;
    EXPECT_EQ(read_scan(path).points, four_points());
}

}  // namespace
}  // namespace gravreg::test
