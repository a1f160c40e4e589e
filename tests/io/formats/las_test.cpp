// LAS in every version and point format.
#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

using Las = ScanTest;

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

}  // namespace
}  // namespace gravreg::test
