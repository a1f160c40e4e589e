// The public C++ API.
#include <gtest/gtest.h>

#include <gravreg/registration.hpp>

#include "simulate/simulator.hpp"

namespace gravreg {
namespace {

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

Cloud cloud_of(const std::vector<double>& xyz) {
    Cloud cloud;
    for (std::size_t i = 0; i < xyz.size(); i += 3) {
        cloud.emplace_back(static_cast<float>(xyz[i]), static_cast<float>(xyz[i + 1]), static_cast<float>(xyz[i + 2]));
    }
    return cloud;
}

TEST(RegisterClouds, AlignsWithEitherFrontEnd) {
    const sim::Site site({"hall", 41, 2, 8});
    const sim::Pose truth = site.relative_pose(1, 0);
    for (const bool pcl : {false, true}) {
        RegistrationOptions options;
        options.pcl_frontend = pcl;
        const Registration result = register_clouds(cloud_of(site.scan(1)), cloud_of(site.scan(0)), options);
        ASSERT_EQ(result.verdict, Verdict::kAligned) << result.reason;
        const RigidTransform pose = result.T_target_source.value_or(RigidTransform::Identity());
        for (int i = 0; i < 16; ++i) EXPECT_NEAR(pose(i / 4, i % 4), truth.at(i), i % 4 == 3 ? 0.003 : 0.0003);
        EXPECT_GT(result.overlap, 0.3);
        EXPECT_LT(result.rms, 0.02);
    }
}

TEST(RegisterClouds, FailsOnEmptyClouds) {
    const Registration result = register_clouds({}, {});
    EXPECT_EQ(result.verdict, Verdict::kFailed);
    EXPECT_FALSE(result.T_target_source.has_value());
}

TEST(RegisterClouds, RefusesBadOptions) {
    std::vector<RegistrationOptions> bad(4);
    bad[0].voxel = -1;
    bad[1].target_gravity.setZero();
    bad[2].threads = -1;
    bad[3].initial = RigidTransform(2 * Eigen::Matrix4d::Identity());
    for (const RegistrationOptions& options : bad)
        EXPECT_THROW(register_clouds({}, {}, options), std::invalid_argument);
}

}  // namespace
}  // namespace gravreg
