// Eigenvalues, normals, keypoints and descriptors, against known answers. pcl_test.cpp compares them with PCL.
#include <algorithm>
#include <numeric>

#include "kernels/clouds.hpp"
#include "kernels/eigen3.h"

namespace gravreg::test {
namespace {

using Triple = std::array<double, 3>;
using Symmetric = std::array<double, 6>;

/// The matrix with these eigenvalues along the columns of the reflection in the plane normal to `n`.
Symmetric with_eigenvalues(const Triple& values, const Triple& n) {
    const double length2 = n[0] * n[0] + n[1] * n[1] + n[2] * n[2];
    const auto axes = [&](int i, int j) { return (i == j ? 1 : 0) - 2 * n[i] * n[j] / length2; };
    Symmetric m{};
    for (int row = 0, k = 0; row < 3; ++row) {
        for (int column = row; column < 3; ++column, ++k) {
            for (int i = 0; i < 3; ++i) m[k] += values[i] * axes(row, i) * axes(column, i);
        }
    }
    return m;
}

void expect_eigenpairs(const Triple& values, const Triple& n, double tolerance) {
    const Symmetric m = with_eigenvalues(values, n);
    const double limit = tolerance * std::max(std::abs(values[0]), std::abs(values[2]));
    Triple found;
    gk_eigenvalues(m.data(), found.data());
    for (int i = 0; i < 3; ++i) {
        ASSERT_NEAR(found[i], values[i], limit);
        Triple v;
        gk_eigenvector(m.data(), found[i], v.data());
        ASSERT_NEAR(std::hypot(v[0], v[1], v[2]), 1, 1e-12);
        ASSERT_LE(std::hypot((m[0] - values[i]) * v[0] + m[1] * v[1] + m[2] * v[2],
                             m[1] * v[0] + (m[3] - values[i]) * v[1] + m[4] * v[2],
                             m[2] * v[0] + m[4] * v[1] + (m[5] - values[i]) * v[2]),
                  limit)
            << "eigenvector " << i << " of " << testing::PrintToString(m);
    }
}

TEST(Eigen3, FindsDistinctEigenpairsAtAnyScale) {
    Random random(1);
    for (int trial = 0; trial < 3000 && !HasFailure(); ++trial) {
        const double scale = std::pow(10, random.between(-12, 12));
        Triple values{scale * random.within(1), scale * random.within(1), scale * random.within(1)};
        std::sort(values.begin(), values.end());
        expect_eigenpairs(values, {random.within(1), random.within(1), random.within(1)}, 1e-9);
    }
}

TEST(Eigen3, FindsRepeatedEigenpairs) {
    Random random(2);
    for (const Triple& values : {Triple{0, 1, 1}, {0, 0, 1}, {1, 1, 4}, {2, 2, 2}, {0, 0, 0}}) {
        for (const Triple& n : {Triple{1, 0, 0}, {1, 0, 1}, {0, 1, 1}, {1, 1, 0}}) expect_eigenpairs(values, n, 1e-6);
        for (int trial = 0; trial < 200 && !HasFailure(); ++trial) {
            expect_eigenpairs(values, {random.within(1), random.within(1), random.within(1)}, 1e-6);
        }
    }
}

Numbers every_point(const Cloud& cloud) {
    Numbers all(cloud.size());
    std::iota(all.begin(), all.end(), 0);
    return all;
}

TEST(Normals, OfASlopeFaceTheViewpointEvenFarFromTheOrigin) {
    Cloud cloud = filled_cube(2000, 1, 3);
    for (Point& point : cloud) point = {point[0] + 500, point[1] - 500, 0.75F * point[0]};
    const Index index(cloud, kNormalRadius);
    for (const float side : {1.0F, -1.0F}) {
        for (const Point& normal : Form().normals(index, kNormalRadius, {500, -500, side})) {
            ASSERT_LT(distance2(normal, {-0.6F * side, 0, 0.8F * side}), 1e-7);
        }
    }
}

TEST(Normals, NeedThreeNeighbours) {
    const Index index({{0, 0, 1}, {0.1F, 0, 1}, {0, 0.1F, 1}, {5, 0, 0}, {5.1F, 0, 0}, {9, 9, 9}}, kNormalRadius);
    const Cloud normals = Form().normals(index, kNormalRadius);
    for (int i = 0; i < 3; ++i) EXPECT_LT(distance2(normals[i], {0, 0, -1}), 1e-10);
    for (int i = 3; i < 6; ++i) EXPECT_TRUE(std::isnan(normals[i][0]));
}

TEST(Normals, OfAWireAreSquareToIt) {
    for (const Point& along : {Point{1, 0, 0}, {0, 0, 1}, {0.6F, 0, 0.8F}}) {
        Cloud wire;
        for (int i = 0; i < 20; ++i) wire.push_back({along[0] * i / 16, 1, along[2] * i / 16});
        for (const Point& normal : Form().normals(Index(wire, kNormalRadius), kNormalRadius)) {
            ASSERT_NEAR(dot(normal, along), 0, 1e-3) << testing::PrintToString(along);
        }
    }
}

TEST(Iss, FindsNothingOnAPlane) {
    Cloud cloud = filled_cube(2000, 2, 4);
    for (Point& point : cloud) point[2] = 1;
    EXPECT_EQ(Form().keypoints(Index(cloud, 0.4F), kIss), Numbers{});
}

TEST(Iss, KeepsTiesAndAppliesEachLimit) {
    // From any corner of this box, the scatter has eigenvalues in the ratios 0.25 and 0.21.
    Cloud box;
    for (int i = 0; i < 8; ++i) box.push_back({i & 1 ? 0.25F : 0, i & 2 ? 0.1875F : 0, i & 4 ? 0.09375F : 0});
    const Index index(box, 0.4F);
    EXPECT_EQ(Form().keypoints(index, {0.6F, 0.4F, 0.3, 0.3, 8}), every_point(box));
    EXPECT_EQ(Form().keypoints(index, {0.6F, 0.4F, 0.3, 0.3, 9}), Numbers{});
    EXPECT_EQ(Form().keypoints(index, {0.6F, 0.1F, 0.3, 0.3, 8}), Numbers{});
    EXPECT_EQ(Form().keypoints(index, {0.6F, 0.4F, 0.1, 0.3, 8}), Numbers{});
    EXPECT_EQ(Form().keypoints(index, {0.6F, 0.4F, 0.3, 0.1, 8}), Numbers{});
}

TEST(Fpfh, OfAPlaneFillsTheMiddleBins) {
    Cloud cloud = filled_cube(1500, 0.5, 5);  // more neighbours than the packed counters hold at once
    for (Point& point : cloud) point[2] = 0;
    const Cloud up(cloud.size(), {0, 0, 1});
    for (const Descriptor& found : Form().fpfh(Index(cloud, 0.4F), up, kFpfhRadius, {0, 700, 1499})) {
        for (int bin = 0; bin < GK_FPFH_BINS; ++bin) ASSERT_NEAR(found[bin], bin % 11 == 5 ? 100 : 0, 1e-3);
    }
}

TEST(Fpfh, IsZeroWithoutNeighboursAtADistance) {
    const Cloud cloud{{0, 0, 0}, {5, 0, 0}, {5, 0, 0}};
    EXPECT_EQ(Form().fpfh(Index(cloud, 0.4F), Cloud(3, {0, 0, 1}), kFpfhRadius, {0, 1, 2}), Descriptors(3));
}

TEST(Fpfh, FollowsTheOrderOfTheKeypoints) {
    const Index index(yard(6), 0.4F);
    const Cloud normals = Form().normals(index, 0.5F);
    const Descriptors sorted = Form().fpfh(index, normals, kFpfhRadius, {5, 60, 700});
    EXPECT_NE(sorted[0], sorted[2]);
    EXPECT_EQ(Form().fpfh(index, normals, kFpfhRadius, {700, 5}), (Descriptors{sorted[2], sorted[0]}));
}

TEST(Features, OfAnEmptyCloudAreEmpty) {
    const Index index({}, 0.4F);
    EXPECT_TRUE(Form().normals(index, kNormalRadius).empty());
    EXPECT_TRUE(Form().keypoints(index, kIss).empty());
    EXPECT_TRUE(Form().fpfh(index, {}, kFpfhRadius, {}).empty());
}

TEST(Features, HaveTheSameBitsInEveryFormAndThreadCount) {
    const Cloud cloud = yard(7);
    const Index index(cloud, 0.4F);
    const Cloud normals = Form().normals(index, 0.5F);
    const Numbers keypoints = Form().keypoints(index, kIss);
    const Descriptors descriptors = Form().fpfh(index, normals, kFpfhRadius, every_point(cloud));
    ASSERT_GT(keypoints.size(), 20U);
    for (const Form form : kForms) {
        EXPECT_TRUE(same_bits(form.normals(index, 0.5F), normals));
        EXPECT_EQ(form.keypoints(index, kIss), keypoints);
        EXPECT_TRUE(same_bits(form.fpfh(index, normals, kFpfhRadius, every_point(cloud)), descriptors));
    }
}

TEST(Dispatch, ChoosesSimdWhereTheProcessorHasIt) {
#if defined(__x86_64__) && !defined(GRAVREG_PORTABLE)
    const bool simd = __builtin_cpu_supports("avx2");
#else
    const bool simd = false;
#endif
    EXPECT_EQ(gk_select_kernels(false) != gk_select_kernels(true), simd);
}

}  // namespace
}  // namespace gravreg::test
