// The kernels against the classes of PCL that they stand in for. Its k-d trees are FLANN's, with exact search.
#include <pcl/features/fpfh.h>
#include <pcl/features/normal_3d.h>
#include <pcl/filters/voxel_grid.h>
#include <pcl/kdtree/kdtree_flann.h>
#include <pcl/keypoints/iss_3d.h>

#include <algorithm>

#include "kernels/clouds.hpp"
#include "kernels/voxel_grid.h"

namespace gravreg::test {
namespace {

using PclCloud = pcl::PointCloud<pcl::PointXYZ>;

PclCloud::Ptr to_pcl(const Cloud& cloud) {
    auto out = std::make_shared<PclCloud>();
    for (const Point& point : cloud) out->emplace_back(point[0], point[1], point[2]);
    return out;
}

Descriptors pcl_fpfh(const Cloud& cloud, const Cloud& normals, const Numbers& keypoints) {
    auto pcl_normals = std::make_shared<pcl::PointCloud<pcl::Normal>>();
    for (const Point& normal : normals) pcl_normals->emplace_back(normal[0], normal[1], normal[2]);
    pcl::FPFHEstimation<pcl::PointXYZ, pcl::Normal, pcl::FPFHSignature33> estimator;
    estimator.setInputCloud(to_pcl(cloud));
    estimator.setInputNormals(pcl_normals);
    estimator.setIndices(std::make_shared<pcl::Indices>(keypoints.begin(), keypoints.end()));
    estimator.setRadiusSearch(kFpfhRadius);
    pcl::PointCloud<pcl::FPFHSignature33> found;
    estimator.compute(found);
    Descriptors out(found.size());
    for (std::size_t i = 0; i < out.size(); ++i) std::copy_n(found[i].histogram, GK_FPFH_BINS, out[i].begin());
    return out;
}

void expect_fpfh_as_pcl(const Cloud& cloud, const Cloud& normals, const Numbers& keypoints, float tolerance) {
    const Descriptors expected = pcl_fpfh(cloud, normals, keypoints);
    const Descriptors found = Form().fpfh(Index(cloud, 0.4F), normals, kFpfhRadius, keypoints);
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t i = 0; i < found.size(); ++i) {
        for (int bin = 0; bin < GK_FPFH_BINS; ++bin) {
            ASSERT_NEAR(found[i][bin], expected[i][bin], tolerance) << "point " << keypoints[i] << ", bin " << bin;
        }
    }
}

TEST(LikePcl, VoxelCentroids) {
    const double voxel = 0.25;  // exact in float, so that both put a point in the same cell
    const Cloud cloud = yard(1);
    pcl::VoxelGrid<pcl::PointXYZ> filter;
    filter.setInputCloud(to_pcl(cloud));
    filter.setLeafSize(voxel, voxel, voxel);
    PclCloud expected;
    filter.filter(expected);

    const std::vector<double> xyz(packed(cloud), packed(cloud) + 3 * cloud.size());
    gk_grid* grid = gk_grid_create(voxel, xyz.data(), 1, false);
    gk_cells cells{};
    EXPECT_TRUE(gk_grid_add(grid, 0, xyz.data(), cloud.size()) && gk_grid_finish(grid, &cells));
    gk_grid_destroy(grid);
    Cloud found(cells.count);
    for (std::size_t i = 0; i < cells.count; ++i) {
        double place[3];
        gk_cell_centroid(&cells.cells[i], place);
        for (int axis = 0; axis < 3; ++axis)
            found[i][axis] = static_cast<float>(cells.corner[axis] + place[axis] * voxel);
    }
    std::free(cells.cells);

    ASSERT_EQ(found.size(), expected.size());
    const Index index(found, voxel);
    for (const pcl::PointXYZ& point : expected) ASSERT_GE(Form()->nearest(index.get(), point.data, voxel / 500), 0);
}

TEST(LikePcl, RadiusSearch) {
    const Cloud cloud = yard(2);
    const Index index(cloud, 0.4F);
    pcl::KdTreeFLANN<pcl::PointXYZ> tree;
    tree.setInputCloud(to_pcl(cloud));
    for (const pcl::PointXYZ& query : *tree.getInputCloud()) {
        pcl::Indices expected;
        std::vector<float> distances2;
        tree.radiusSearch(query, 0.25, expected, distances2);
        Numbers found(200);
        found.resize(Form()->within(index.get(), query.data, 0.25F, found.data(), found.size()));
        for (std::uint32_t& place : found) place = index->id[place];
        ASSERT_TRUE(std::is_permutation(found.begin(), found.end(), expected.begin(), expected.end(),
                                        [](std::int64_t a, std::int64_t b) { return a == b; }));
    }
}

TEST(LikePcl, Normals) {
    Cloud cloud = yard(3);
    cloud.insert(cloud.end(), {{9, 9, 9}, {9, 9, 9.1F}});
    const Point viewpoint{0.5F, -1, 0.2F};
    pcl::NormalEstimation<pcl::PointXYZ, pcl::Normal> estimator;
    estimator.setInputCloud(to_pcl(cloud));
    estimator.setRadiusSearch(kNormalRadius);
    estimator.setViewPoint(viewpoint[0], viewpoint[1], viewpoint[2]);
    pcl::PointCloud<pcl::Normal> expected;
    estimator.compute(expected);

    const Cloud found = Form().normals(Index(cloud, 0.4F), kNormalRadius, viewpoint);
    for (std::size_t i = 0; i < cloud.size(); ++i) {
        const Point normal{expected[i].normal_x, expected[i].normal_y, expected[i].normal_z};
        ASSERT_EQ(std::isnan(found[i][0]), std::isnan(normal[0]));
        ASSERT_TRUE(std::isnan(normal[0]) || distance2(found[i], normal) < 1e-6) << "point " << i;
    }
}

TEST(LikePcl, IssKeypoints) {
    for (const gk_iss_options& options : {kIss, gk_iss_options{0.3F, 0.2F, 0.7, 0.1, 12}}) {
        const Cloud cloud = yard(4);
        pcl::ISSKeypoint3D<pcl::PointXYZ, pcl::PointXYZ> detector;
        detector.setInputCloud(to_pcl(cloud));
        detector.setSalientRadius(options.salient_radius);
        detector.setNonMaxRadius(options.non_max_radius);
        detector.setThreshold21(options.gamma21);
        detector.setThreshold32(options.gamma32);
        detector.setMinNeighbors(options.min_neighbours);
        detector.setNumberOfThreads(1);
        PclCloud keypoints;
        detector.compute(keypoints);
        const pcl::Indices& expected = detector.getKeypointsIndices()->indices;
        ASSERT_GT(expected.size(), 20U);
        EXPECT_EQ(Form().keypoints(Index(cloud, 0.4F), options), Numbers(expected.begin(), expected.end()));
    }
}

TEST(LikePcl, FpfhOfSurfaces) {
    const Cloud cloud = yard(5);
    const Index index(cloud, 0.4F);
    // Rounding moves a rare pair across a bin's edge, and one pair is about 0.5 of one neighbour's histogram.
    expect_fpfh_as_pcl(cloud, Form().normals(index, 0.5F), Form().keypoints(index, kIss), 0.1F);
}

TEST(LikePcl, FpfhOfRandomNormals) {
    const Cloud cloud = filled_cube(100, 0.8, 6);
    Cloud normals = filled_cube(cloud.size(), 1, 7);
    Numbers all;
    for (Point& normal : normals) {
        const float length = std::sqrt(dot(normal, normal));
        for (float& value : normal) value /= length;
        all.push_back(all.size());
    }
    expect_fpfh_as_pcl(cloud, normals, all, 1e-3F);
}

TEST(LikePcl, FpfhOfRepeatedPointsAndNormalsAlongTheirLine) {
    const Cloud cloud{{0, 0, 0}, {0, 0, 0}, {0, 0, 0.25F}, {0.25F, 0.125F, 0.5F}};
    expect_fpfh_as_pcl(cloud, {{0, 0, 1}, {0, 0, 1}, {0.6F, 0, 0.8F}, {0, 0.8F, 0.6F}}, {0, 1, 2, 3}, 1e-3F);
}

TEST(LikePcl, NearestDescriptors) {
    const Descriptors among = random_descriptors(500, 8);
    const Descriptors queries = random_descriptors(100, 9);
    const auto signature = [](const Descriptor& descriptor) {
        pcl::FPFHSignature33 out;
        std::copy(descriptor.begin(), descriptor.end(), out.histogram);
        return out;
    };
    auto signatures = std::make_shared<pcl::PointCloud<pcl::FPFHSignature33>>();
    for (const Descriptor& descriptor : among) signatures->push_back(signature(descriptor));
    pcl::KdTreeFLANN<pcl::FPFHSignature33> tree;
    tree.setInputCloud(signatures);
    std::vector<std::int32_t> expected;
    for (const Descriptor& query : queries) {
        pcl::Indices found;
        std::vector<float> distances2;
        tree.nearestKSearch(signature(query), 10, found, distances2);
        expected.insert(expected.end(), found.begin(), found.end());
    }
    EXPECT_EQ(Form().nearest(queries, among, 10), expected);
}

}  // namespace
}  // namespace gravreg::test
