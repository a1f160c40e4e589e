#include "kernels/range_image.h"

#include <algorithm>
#include <numeric>

#include "kernels/clouds.hpp"
#include "kernels/occlusion.h"

namespace gravreg::test {
namespace {

using Image = std::vector<float>;

Point ray(double azimuth_deg, double elevation_deg, double range = 1) {
    const double azimuth = azimuth_deg * kPi / 180, elevation = elevation_deg * kPi / 180;
    return {static_cast<float>(range * std::cos(elevation) * std::cos(azimuth)),
            static_cast<float>(range * std::cos(elevation) * std::sin(azimuth)),
            static_cast<float>(range * std::sin(elevation))};
}

int pixel(const Point& offset) {
    return gk_range_pixel(offset[0], offset[1], offset[2], GK_RANGE_COLUMNS);
}

Image draw(const Cloud& cloud, const Point& viewpoint, float radius) {
    Image image(GK_RANGE_PIXELS, INFINITY);
    gk_range_draw(packed(cloud), cloud.size(), viewpoint.data(), radius, image.data());
    return image;
}

TEST(RangeImage, ColumnsGoRoundOnceInStepsOfUnderHalfADegree) {
    std::vector<int> hundredths(GK_RANGE_COLUMNS);
    int last = pixel(ray(0.005, 10));
    for (int step = 1; step <= 36000; ++step) {
        const int next = pixel(ray(step / 100.0 + 0.005, 10));
        ASSERT_LE((next - last) & (GK_RANGE_COLUMNS - 1), 1);
        ++hundredths[next % GK_RANGE_COLUMNS];
        last = next;
    }
    for (const int width : hundredths) ASSERT_TRUE(width >= 22 && width <= 46) << width;
}

TEST(RangeImage, RowsRiseFromNadirToZenith) {
    int last = 0;
    for (int step = -900; step <= 900; ++step) {
        const int row = pixel(ray(30, step / 10.0)) / GK_RANGE_COLUMNS;
        ASSERT_TRUE(row == last || row == last + 1);
        last = row;
    }
    EXPECT_EQ(last, GK_RANGE_ROWS - 1);
}

TEST(RangeImage, EveryOffsetHasAPixel) {
    const std::array<float, 7> values{0, -0.0F, 1, -1, 1e-38F, 1e18F, -1e18F};
    for (int i = 0; i < 7 * 7 * 7; ++i) {
        const int found = pixel({values[i % 7], values[i / 7 % 7], values[i / 49]});
        ASSERT_TRUE(found >= 0 && found < GK_RANGE_PIXELS) << i;
    }
}

TEST(RangeImage, IsLookedUpAlikeForOnePlaceAndForMany) {
    constexpr int kColumns = 64;
    Image image(kColumns * kColumns / 2);
    std::iota(image.begin(), image.end(), 0.0F);
    const Point viewpoint{0.5F, 0.25F, 0.75F};
    Cloud places = filled_cube(700, 2, 5);
    places.push_back(viewpoint);
    std::vector<gk_sight> sights(places.size());
    gk_range_look(image.data(), kColumns, viewpoint.data(), packed(places), places.size(), sights.data());
    for (std::size_t i = 0; i < places.size(); ++i) {
        const Point& at = places[i];
        ASSERT_EQ(sights[i].seen,
                  gk_range_pixel(at[0] - viewpoint[0], at[1] - viewpoint[1], at[2] - viewpoint[2], kColumns));
        ASSERT_FLOAT_EQ(sights[i].range, std::sqrt(distance2(at, viewpoint)));
    }
}

TEST(RangeImage, KeepsTheLeastRangeInEachPixel) {
    const Point viewpoint{1, -2, 0.5F};
    const Cloud cloud = filled_cube(50000, 20, 1);
    Image expected(GK_RANGE_PIXELS, INFINITY);
    for (const Point& point : cloud) {
        float& range = expected[pixel(minus(point, viewpoint))];
        range = std::min(range, std::sqrt(distance2(point, viewpoint)));
    }
    EXPECT_TRUE(same_bits(draw(cloud, viewpoint, 1e-5F), expected));
}

TEST(RangeImage, ABallCoversItsWidthOnEverySideOfTheSeam) {
    const double ball_deg = 0.1 * 180 / kPi;
    for (int azimuth = 0; azimuth < 360; azimuth += 3) {
        SCOPED_TRACE(azimuth);
        const Image image = draw({ray(azimuth, 0, 10)}, {}, 1);
        for (const double side : {-ball_deg, ball_deg}) {
            ASSERT_NEAR(image[pixel(ray(azimuth + 0.85 * side, 0))], 10, 1e-5);
            ASSERT_NEAR(image[pixel(ray(azimuth, 0.85 * side))], 10, 1e-5);
            ASSERT_EQ(image[pixel(ray(azimuth + 2.2 * side, 0))], INFINITY);
            ASSERT_EQ(image[pixel(ray(azimuth, 2.2 * side))], INFINITY);
        }
    }
}

TEST(RangeImage, DrawsPointsOverheadUnderfootAndAtTheViewpoint) {
    const Cloud cloud{{0, 0, 2}, {0, 0, -3}, {0, 0, 0}};
    const Image image = draw(cloud, {}, 0.5F);
    for (const Point& point : cloud) EXPECT_EQ(image[pixel(point)], std::abs(point[2]));
}

/// What bridging one way gives a pixel, from `at(k)`: the range `k` pixels further along.
template <typename At>
float bridged(const At& at) {
    for (int back = 1; at(0) == INFINITY && back <= GK_RANGE_GAP; ++back) {
        if (at(-back) == INFINITY) continue;
        for (int on = 1; back + on <= GK_RANGE_GAP + 1; ++on) {
            if (at(on) != INFINITY) return std::min(at(-back), at(on));
        }
        break;
    }
    return at(0);
}

TEST(RangeImage, BridgingFillsShortGapsAcrossTheSeamAndNotThePoles) {
    Random random(3);
    Image image(GK_RANGE_PIXELS);
    for (float& range : image) range = random.below(6) == 0 ? 50 + random.within(50) : INFINITY;
    Image along_rows(GK_RANGE_PIXELS);
    for (int i = 0; i < GK_RANGE_PIXELS; ++i) {
        const int row_start = i - i % GK_RANGE_COLUMNS;
        along_rows[i] =
            bridged([&](int k) { return image[row_start + (i + GK_RANGE_COLUMNS + k) % GK_RANGE_COLUMNS]; });
    }
    Image expected(GK_RANGE_PIXELS);
    for (int i = 0; i < GK_RANGE_PIXELS; ++i) {
        expected[i] = bridged([&](int k) {
            const int other = i + k * GK_RANGE_COLUMNS;
            return other >= 0 && other < GK_RANGE_PIXELS ? along_rows[other] : INFINITY;
        });
    }
    gk_range_bridge(image.data());
    EXPECT_TRUE(same_bits(image, expected));
    EXPECT_GT(std::count(image.begin(), image.end(), INFINITY), 0);
}

TEST(RangeImage, WideningTakesTheLeastOfNineAcrossTheSeam) {
    Random random(2);
    Image image(GK_RANGE_PIXELS);
    for (float& range : image) range = random.below(2) == 0 ? INFINITY : 50 + random.within(50);
    Image expected = image;
    for (int i = 0; i < GK_RANGE_PIXELS; ++i) {
        for (int k = 0; k < 9; ++k) {
            const int row = std::clamp(i / GK_RANGE_COLUMNS + k / 3 - 1, 0, GK_RANGE_ROWS - 1);
            const int column = (i + GK_RANGE_COLUMNS + k % 3 - 1) % GK_RANGE_COLUMNS;
            expected[i] = std::min(expected[i], image[row * GK_RANGE_COLUMNS + column]);
        }
    }
    gk_range_widen(image.data());
    EXPECT_TRUE(same_bits(image, expected));
}

/// Each point is also a disc.
double hidden_share(const Cloud& cloud, const Point& normal, const Point& viewpoint) {
    std::vector<gk_disc> discs;
    for (const Point& point : cloud)
        discs.push_back({{point[0], point[1], point[2]}, {normal[0], normal[1], normal[2]}});
    std::vector<std::uint64_t> scratch(GK_OCCLUSION_PIXELS);
    return gk_hidden_share(packed(cloud), cloud.size(), discs.data(), discs.size(), 0.3F, viewpoint.data(),
                           scratch.data());
}

TEST(HiddenShare, CountsOnlyPointsWellBehindOthers) {
    Cloud cloud;
    for (const double azimuth : {-30, -15, 0, 15, 30}) {
        for (const double range : {16.0, 4.0, 8.0, 4.4}) cloud.push_back(ray(azimuth + 0.3, 20, range));
    }
    for (const float side : {-1.0F, 1.0F}) EXPECT_EQ(hidden_share(cloud, {side, 0, 0}, {}), 0.5);
    EXPECT_EQ(hidden_share(cloud, {1, 0, 0}, {0, 0, 15}), 0);
    EXPECT_EQ(hidden_share({}, {1, 0, 0}, {}), 0);
}

TEST(HiddenShare, GroundAtAGrazingAngleDoesNotHideItself) {
    Cloud ground;
    for (int x = 1; x < 400; ++x) {
        for (int y = -5; y < 5; ++y) ground.push_back({0.2F * x, 0.2F * y, -1.5F});
    }
    EXPECT_EQ(hidden_share(ground, {0, 0, 1}, {}), 0);
}

}  // namespace
}  // namespace gravreg::test
