// The ray caster, on shapes whose surfaces are known.
#include "simulate/scanner.hpp"

#include <gtest/gtest.h>

namespace gravreg::sim {
namespace {

std::vector<Vec3> sweep_all(Scene scene, const ScanOptions& options, const Affine& station = {}) {
    scene.stations = {station};
    std::vector<Vec3> points;
    sweep(scene, 0, {}, options, [&](const double* xyz, std::size_t count) {
        for (const double* p = xyz; p != xyz + 3 * count; p += 3) points.push_back(station.point({p[0], p[1], p[2]}));
    });
    return points;
}

/// The inside of a closed box from (-4, -3, -2) to (4, 3, 2).
Scene closed_room() {
    Scene scene;
    for (const double side : {-1.0, 1.0}) {
        scene.add_box(frame_at({5 * side, 0, 0}), {-1, -9, -9}, {1, 9, 9});
        scene.add_box(frame_at({0, 4 * side, 0}), {-9, -1, -9}, {9, 1, 9});
        scene.add_box(frame_at({0, 0, 3 * side}), {-9, -9, -1}, {9, 9, 1});
    }
    return scene;
}

TEST(Scanner, EveryRayInAClosedRoomEndsOnAWall) {
    const auto points = sweep_all(closed_room(), {20000, 0, true}, frame_at({1, -2, 0.5}, 2));
    EXPECT_NEAR(points.size(), 20000, 200);
    for (const Vec3& p : points)
        ASSERT_NEAR(std::max({std::abs(p.x) - 4, std::abs(p.y) - 3, std::abs(p.z) - 2}), 0, 1e-9);
}

TEST(Scanner, ABallHidesExactlyTheRaysThatMeetIt) {
    // Overhead, and across the azimuth at which a sweep starts and ends.
    for (const Vec3& centre : {Vec3{0.1, 0, 1.3}, Vec3{2, 0, 0}, Vec3{-1.5, 1, -1}}) {
        Scene scene = closed_room();
        scene.add_ball({}, centre, {0.6, 0.6, 0.6});
        int hits = 0;
        for (const Vec3& p : sweep_all(scene, {20000, 0})) {
            const bool meets = dot(p, centre) > 0 && norm(cross(unit(p), centre)) < 0.6;
            ASSERT_EQ(meets, std::abs(norm(p - centre) - 0.6) < 1e-9);
            hits += meets;
        }
        EXPECT_GT(hits, 100);
    }
}

TEST(Scanner, GroundHasNoCracks) {
    Scene scene = closed_room();
    scene.ground = [](double x, double) { return 0.1 * x - 1; };
    scene.add_ground(-5, 5, 0.5, steps(-5, 5, 0.5));
    for (const Vec3& p : sweep_all(scene, {20000, 0})) ASSERT_GT(p.z, scene.ground(p.x, p.y) - 1e-9);
}

TEST(Scanner, NoiseHasTheStatedDeviationAndNoBias) {
    Scene scene;
    scene.add_tube(up(-100), up(10), 5);
    const auto points = sweep_all(scene, {50000, 0.003});
    double sum = 0, squares = 0;
    for (const Vec3& p : points) {
        const double error = norm(p) * (1 - 5 / std::hypot(p.x, p.y));
        sum += error, squares += error * error;
    }
    EXPECT_NEAR(sum / points.size(), 0, 5e-5);
    EXPECT_NEAR(std::sqrt(squares / points.size()), 0.003, 1e-4);
}

TEST(Scanner, FoliageLetsThroughWhatItsFreePathSays) {
    Scene scene = closed_room();
    scene.add_foliage({}, {1, 1, 1}, 2);
    const auto points = sweep_all(scene, {20000, 0});
    const double through = std::count_if(points.begin(), points.end(), [](const Vec3& p) { return norm(p) > 1; });
    EXPECT_NEAR(through / points.size(), std::exp(-0.5), 0.015);
}

TEST(Scanner, GlassReturnsNothingAndPassersByShowOnce) {
    Scene scene = closed_room();
    scene.add_box({}, {3.9, -9, -9}, {4, 9, 9}).dark = true;
    scene.add_box({}, {-3, -9, -9}, {-2, 9, 9}).seen_by = 1;
    double least = 0, most = 0;
    for (const Vec3& p : sweep_all(scene, {5000, 0})) least = std::min(least, p.x), most = std::max(most, p.x);
    EXPECT_NEAR(least, -4, 1e-9);
    EXPECT_LT(most, 3.9);
}

TEST(Scanner, AMirrorShowsTheRoomBehindItself) {
    Scene scene = closed_room();
    scene.add_box({}, {3, -9, -9}, {3.1, 9, 9}).specular = 1;
    const auto points = sweep_all(scene, {20000, 0, true}, frame_at({1, -2, 0.5}, 2));
    int behind = 0;
    for (const Vec3& p : points) {
        ASSERT_NEAR(std::max({std::abs(p.x - 3) - 7, std::abs(p.y) - 3, std::abs(p.z) - 2}), 0, 1e-9);
        behind += p.x > 9.9;
    }
    EXPECT_GT(behind, 100);
}

TEST(Scanner, APanePassesReflectsAndReturnsItsShares) {
    // Endless walls at x = 4 and x = -1, so that what is reflected at x = 2 seems to lie at x = 5.
    Scene scene;
    scene.range = 1e4;
    scene.add_box({}, {4, -1e4, -1e4}, {5, 1e4, 1e4});
    scene.add_box({}, {-2, -1e4, -1e4}, {-1, 1e4, 1e4});
    Shape& pane = scene.add_box({}, {2, -1e4, -1e4}, {2.01, 1e4, 1e4});
    pane.clear = 0.7, pane.specular = 0.2;
    const auto points = sweep_all(scene, {40000, 0});
    const auto share_at = [&](double x) {
        const auto at = [&](const Vec3& p) { return std::abs(p.x - x) < 1e-6; };
        return 2.0 * std::count_if(points.begin(), points.end(), at) / points.size();
    };
    EXPECT_NEAR(share_at(4), 0.7, 0.015);
    EXPECT_NEAR(share_at(5), 0.2, 0.015);
    EXPECT_NEAR(share_at(2), 0.1, 0.015);
}

TEST(Scanner, GoesColumnByColumnAndUpwards) {
    const auto points = sweep_all(closed_room(), {5000, 0});
    const auto azimuth = [](const Vec3& p) { return std::atan2(-p.y, -p.x); };
    for (std::size_t i = 1; i < points.size(); ++i) {
        const double turn = azimuth(points[i]) - azimuth(points[i - 1]);
        ASSERT_TRUE(turn > 1e-6 || (turn > -1e-6 && unit(points[i]).z > unit(points[i - 1]).z)) << i;
    }
}

}  // namespace
}  // namespace gravreg::sim
