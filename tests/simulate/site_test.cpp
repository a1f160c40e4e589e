// Scenes, stations and poses.
#include <gtest/gtest.h>

#include <algorithm>

#include "simulate/geometry.hpp"
#include "simulate/simulator.hpp"

namespace gravreg::sim {
namespace {

Vec3 transform(const Pose& m, const double* p) {
    const auto row = [&](int i) { return m[i] * p[0] + m[i + 1] * p[1] + m[i + 2] * p[2] + m[i + 3]; };
    return {row(0), row(4), row(8)};
}

std::vector<std::array<double, 3>> sorted(const std::vector<double>& xyz) {
    std::vector<std::array<double, 3>> points;
    for (std::size_t i = 0; i < xyz.size(); i += 3) points.push_back({xyz[i], xyz[i + 1], xyz[i + 2]});
    std::sort(points.begin(), points.end());
    return points;
}

class EveryScene : public testing::TestWithParam<std::string> {};

TEST_P(EveryScene, GivesAboutThePointsAskedForFromFreeSpots) {
    const Site site({GetParam(), 5, 3, 12});
    for (int station = 0; station < 3; ++station) {
        const auto points = sorted(site.scan(station, {20000}));
        EXPECT_NEAR(points.size(), 20000, 600);
        for (const auto& p : points) ASSERT_GT(norm({p[0], p[1], p[2]}), 0.55);
        if (station == 0 || GetParam() == "offices" || GetParam() == "hotel" || GetParam() == "room") continue;
        EXPECT_EQ(site.sighted(station), station - 1);
        const Pose pose = site.relative_pose(station, station - 1);
        EXPECT_NEAR(std::hypot(pose[3], pose[7]), 12, 1e-9);
        EXPECT_NEAR(pose[10], 1, 1e-12);
    }
}

TEST_P(EveryScene, DependsOnTheSeedAndNotOnTheThreads) {
    ScanOptions one{5000}, three{5000};
    one.threads = 1, three.threads = 3;
    const auto scan = Site({GetParam(), 1}).scan(0, one);
    EXPECT_TRUE(scan == Site({GetParam(), 1}).scan(0, three));
    EXPECT_FALSE(scan == Site({GetParam(), 2}).scan(0, one));
}

INSTANTIATE_TEST_SUITE_P(Site, EveryScene, testing::ValuesIn(scene_names()),
                         [](const auto& test) { return test.param; });

TEST(Site, PosesHoldWithTiltAndOffset) {
    const Site site({"floor", 3, 2, 20, 4, {465000, 5249000, 410}});
    EXPECT_NEAR(site.pose(1)[10], std::cos(4 * kDegree), 1e-12);
    const auto xyz = site.scan(1, {2000, 0});
    const Pose source = site.pose(1), target = site.pose(0), relative = site.relative_pose(1, 0);
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
        const Vec3 world = transform(source, &xyz[i]), moved = transform(relative, &xyz[i]);
        const double in_target[] = {moved.x, moved.y, moved.z};
        ASSERT_NEAR(xyz[i + 1], 5249000, 101);
        ASSERT_NEAR(world.z, 0, 1e-7);
        ASSERT_LT(norm(transform(target, in_target) - world), 1e-7);
    }
}

TEST(Site, ShufflingAndNoReturnsKeepTheReturns) {
    const Site site({"tunnel"});
    const auto plain = site.scan(0, {5000}), shuffled = site.scan(0, {5000, 0.003, false, true});
    EXPECT_FALSE(plain == shuffled);
    EXPECT_TRUE(sorted(plain) == sorted(shuffled));

    const Site open({"floor"});
    auto all = sorted(open.scan(0, {5000, 0.003, true}));
    EXPECT_GT(all.size(), 10000);
    all.erase(std::remove(all.begin(), all.end(), std::array<double, 3>{}), all.end());
    EXPECT_TRUE(all == sorted(open.scan(0, {5000})));
}

TEST(Site, AStreetHoldsSixtyStations) {
    const Site site({"street", 1, 60, 20});
    EXPECT_GT(site.pose(59)[3], 59 * 16);
    const auto points = sorted(site.scan(59, {5000}));
    EXPECT_GT(std::count_if(points.begin(), points.end(), [](const auto& p) { return p[2] > 3; }), 250);
}

TEST(Site, CloseStationsFindAWayRoundObstacles) {
    for (const std::uint64_t seed : {70, 140}) {
        const Pose last_step = Site({"street", seed, 40, 2}).relative_pose(39, 38);
        EXPECT_NEAR(std::hypot(last_step[3], last_step[7]), 2, 1e-9);
    }
}

TEST(Site, AnEmptyRoomHasTheSizeAskedFor) {
    const Site site({"room", 2, 3, 15, 0, {}, {21, 2, 2.5}});
    const auto xyz = site.scan(2, {5000, 0});
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
        const Vec3 p = transform(site.pose(2), &xyz[i]);
        ASSERT_NEAR(std::min({p.x, 21 - p.x, p.y, 2 - p.y, p.z, 2.5 - p.z}), 0, 1e-9);
    }
}

TEST(Site, AMeadowIsGentleButNotFlat) {
    const Site site({"meadow", 3});
    const auto xyz = site.scan(0, {20000, 0});
    double low = 0, high = -9;
    for (std::size_t i = 2; i < xyz.size(); i += 3) low = std::min(low, xyz[i]), high = std::max(high, xyz[i]);
    EXPECT_GT(high - low, 0.5);
    EXPECT_LT(high - low, 5);
}

TEST(Site, RefusesOptionsOutOfRange) {
    EXPECT_THROW(Site({"room", 1, 2, 15, 0, {}, {5, 0, 3}}), std::invalid_argument);
    EXPECT_THROW(Site({"hall", 1, 2, 15, 0, {}, {5, 4, 3}}), std::invalid_argument);
    EXPECT_THROW(Site({"moon"}), std::invalid_argument);
    EXPECT_THROW(Site({"hall", 1, 0}), std::invalid_argument);
    EXPECT_THROW(Site({"hall", 1, 2, NAN}), std::invalid_argument);
    EXPECT_THROW(Site({"hall"}).scan(0, {0}), std::invalid_argument);
}

}  // namespace
}  // namespace gravreg::sim
