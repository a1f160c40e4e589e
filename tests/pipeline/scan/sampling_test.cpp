// Dense scans of a room with a screen in it, whose top edge splits rays.
#include <gtest/gtest.h>

#include <random>

#include "pipeline/judge/evidence.hpp"
#include "pipeline/prepared.hpp"

namespace gravreg::test {
namespace {

std::optional<double> range_to_screen(const Eigen::Vector3d& scanner, const Eigen::Vector3d& ray) {
    const double range = (1 - scanner.x()) / ray.x();
    const Eigen::Vector3d place = scanner + range * ray;
    const bool meets = range > 0 && std::abs(place.y()) < 0.8 && place.z() < 0.1 && place.z() > -1.5;
    return meets ? std::optional(range) : std::nullopt;
}

double range_to_shell(const Eigen::Vector3d& scanner, const Eigen::Vector3d& ray) {
    const Eigen::Array3d corner = Eigen::Array3d(3, 3, 1.5) * ray.array().sign();
    return ((corner - scanner.array()) / ray.array()).minCoeff();
}

/// About the scanner. The first ray of a column that clears the screen may end anywhere between it and the wall.
std::unique_ptr<Scan> scan_room(const Eigen::Vector3d& scanner, bool splits_rays) {
    constexpr int kRows = 1000, kColumns = 2400;
    std::mt19937 random(1);
    Xyz xyz;
    for (int column = 0; column < kColumns; ++column) {
        const double turn = 360 * kDegree * (column + 0.5) / kColumns;
        std::optional<double> before;
        for (int row = 0; row < kRows; ++row) {
            const double rise = (150.0 * (row + 0.5) / kRows - 60) * kDegree;
            const Eigen::Vector3d ray(std::cos(rise) * std::cos(turn), std::cos(rise) * std::sin(turn), std::sin(rise));
            const std::optional<double> to_screen = range_to_screen(scanner, ray);
            double range = to_screen.value_or(range_to_shell(scanner, ray));
            if (splits_rays && before && !to_screen) {
                range += std::ldexp(static_cast<double>(random()), -32) * (*before - range);
            }
            before = to_screen;
            xyz.insert(xyz.end(), {range * ray.x(), range * ray.y(), range * ray.z()});
        }
    }
    return prepared(std::move(xyz));
}

TEST(Sampling, FalsePointsBehindAnEdgeDoNotSpeakAgainstTheTruePose) {
    const Eigen::Vector3d higher(-0.5, 0.3, 0.9);
    const std::unique_ptr<Scan> witness = scan_room(higher, false);
    const auto evidence_with = [&](bool splits_rays) {
        const std::unique_ptr<Scan> scan = scan_room(Eigen::Vector3d::Zero(), splits_rays);
        const Pose truth =
            witness->file_from_local().inverse() * Eigen::Translation3d(-higher) * scan->file_from_local();
        const View& view = scan->model().view();
        return weigh(view, witness->model().view(), truth, view.voxel);
    };
    const Evidence clean = evidence_with(false), veiled = evidence_with(true);
    EXPECT_EQ(clean.conflicts, 0);
    EXPECT_LT(veiled.conflicts, 0.5);  // a veil that is taken for a surface is a whole thing
    EXPECT_NEAR(veiled.hits, clean.hits, 0.02 * clean.hits);
}

}  // namespace
}  // namespace gravreg::test
