#include <gtest/gtest.h>
#include <png.h>

#include <numeric>

#include "report/view.hpp"

namespace gravreg::report {
namespace {

std::vector<unsigned char> from_base64(std::string_view text) {
    constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::vector<unsigned char> bytes;
    unsigned bits = 0, count = 0;
    for (const char digit : text.substr(0, text.find('='))) {
        bits = bits << 6 | static_cast<unsigned>(kDigits.find(digit));
        count += 6;
        if (count < 8) continue;
        count -= 8;
        bytes.push_back(bits >> count & 255);
    }
    return bytes;
}

TEST(Picture, DecodesToItsPixels) {
    for (int width = 1; width <= 9; ++width) {  // every length of padding
        Picture picture{width, 2, {kWhite, {1, 2, 3}, {200, 100, 0}}, {}};
        for (int i = 0; i < 2 * width; ++i) picture.pixels.push_back(i * i % 5 % 3);
        const std::string address = png_address(picture), digits = address.substr(address.find(',') + 1);
        EXPECT_EQ(digits.size() % 4, 0U);
        const std::vector<unsigned char> bytes = from_base64(digits);
        png_image image{};
        image.version = PNG_IMAGE_VERSION;
        ASSERT_TRUE(png_image_begin_read_from_memory(&image, bytes.data(), bytes.size()));
        image.format = PNG_FORMAT_RGB;
        std::vector<Colour> colours(picture.pixels.size());
        ASSERT_TRUE(png_image_finish_read(&image, nullptr, colours.data(), 0, nullptr));
        for (std::size_t i = 0; i < colours.size(); ++i) EXPECT_EQ(colours[i], picture.palette[picture.pixels[i]]);
    }
}

TEST(View, ShowsWallsStrongerThanGroundAndYUp) {
    const View view(Box(Eigen::Vector3d(0, 0, 0), Eigen::Vector3d(10, 10, 3.2)), 50, 50);
    Points points = {{1, 9, 0}, {1, 9, 0.01F}, {-100, 5, 0}, {5, 1e30F, 0}};
    for (int i = 0; i < 20; ++i) points.emplace_back(9, 1, 0.05F + 0.1F * static_cast<float>(i));
    const std::vector<std::uint8_t> shades = view.shades(points, Pose::Identity(), 0, false);
    EXPECT_EQ(shades[6 * 50 + 6], 1);
    EXPECT_EQ(shades[43 * 50 + 43], 20);
    EXPECT_EQ(std::accumulate(shades.begin(), shades.end(), 0), 21);
}

TEST(View, FramesThePointsAndNotAStray) {
    Points points(1000, Eigen::Vector3f(1, 2, 3));
    points.front() = {1e6F, 0, 0};
    EXPECT_EQ(core_bounds(points, Pose::Identity(), 0.02).max(), Eigen::Vector3d(1, 2, 3));
    EXPECT_GT(View(core_bounds({}, Pose::Identity(), 0.02), 10, 10).pixel(), 0);
}

}  // namespace
}  // namespace gravreg::report
