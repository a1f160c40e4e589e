// KITTI's records of floats.
#include "io/scan_fixture.hpp"

namespace gravreg::test {
namespace {

using Kitti = ScanTest;

TEST_F(Kitti, ReadsFourFloatsAndAsksAboutOtherWidths) {
    const Points points = random_points(100, 2);
    EXPECT_EQ(read("a.bin", rows_of(points, [](const Point& p, std::size_t) { return as_floats(p) + bytes_of(0.25F); }))
                  .points,
              points);
    const std::string five =
        rows_of(points, [](const Point& p, std::size_t i) { return as_floats(p) + bytes_of<float, float>(7, i % 32); });
    EXPECT_TRUE(says(refusal("a.bin", five), "columns=x,y,z,intensity,ring"));
    EXPECT_TRUE(says(refusal("a.bin", std::string(160, 'z')), "not a KITTI scan"));
    options.columns = {"x", "y", "z", "intensity", "_"};
    EXPECT_EQ(read("a.bin", five).points, points);
}

}  // namespace
}  // namespace gravreg::test
