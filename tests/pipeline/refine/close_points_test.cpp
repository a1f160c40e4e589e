#include "pipeline/refine/close_points.hpp"

#include <gtest/gtest.h>

#include <random>

#include "base/statistics.hpp"
#include "pipeline/prepared.hpp"
#include "pipeline/refine/fit_links.hpp"

namespace gravreg::test {
namespace {

/// Two scans of bumpy ground, in one frame. Each is dense on a square of its own, and they share only a sparse one.
class SparseOverlap : public testing::Test {
protected:
    static std::unique_ptr<Scan> scan_beside(double dense_x, unsigned seed) {
        std::mt19937 random(seed);
        Xyz xyz;
        const auto scatter = [&](double west, double side, int count) {
            for (int i = 0; i < count; ++i) {
                const double x = west + side * std::ldexp(static_cast<double>(random()), -32);
                const double y = side * std::ldexp(static_cast<double>(random()), -32);
                xyz.insert(xyz.end(),
                           {x, y, 0.5 * std::sin(0.7 * x) * std::cos(0.6 * y) + 0.05 * std::sin(4 * x + 3 * y)});
            }
        };
        scatter(dense_x, 12, 100000);
        scatter(0, 30, 4000);
        Settings settings;
        settings.voxel = 0.1;
        return prepared(xyz, Pose::Identity(), settings);
    }

    std::unique_ptr<Scan> moving_ = scan_beside(-15, 1);
    std::unique_ptr<Scan> fixed_ = scan_beside(33, 2);
    Settings settings_;
    Pair pair_{moving_->model(), fixed_->model(), settings_};
    Pose truth_ = fixed_->file_from_local().inverse() * moving_->file_from_local();
};

TEST_F(SparseOverlap, ClosePointsLeaveSmallerGapsThanThePatchesAroundThem) {
    const std::vector<PatchLink> links = link_close_points(pair_, truth_);
    ASSERT_GT(links.size(), 400U);
    std::vector<double> of_points, of_patches;
    for (const PatchLink& link : links) {
        const std::optional<PatchLink> wide =
            link_patches(pair_, link.fixed.centre, Motion(truth_), Motion(truth_.inverse()));
        if (!wide) continue;
        EXPECT_LE(link.variance, wide->variance);
        of_points.push_back(std::abs(gap_of(link, truth_)));
        of_patches.push_back(std::abs(gap_of(*wide, truth_)));
    }
    EXPECT_EQ(of_points.size(), links.size());
    EXPECT_LT(quantile(of_points, 0.5), quantile(of_patches, 0.5));
}

TEST_F(SparseOverlap, TheirGapsShowHowFarAPoseIsOut) {
    const Pose raised = Eigen::Translation3d(0, 0, 0.02) * truth_;
    std::vector<double> rises;
    for (const PatchLink& link : link_close_points(pair_, raised))
        rises.push_back(gap_of(link, raised) / link.normal.z());
    EXPECT_NEAR(quantile(rises, 0.5), 0.02, 0.003);
}

}  // namespace
}  // namespace gravreg::test
