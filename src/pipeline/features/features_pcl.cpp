// The front end on PCL's own classes.
#include <pcl/features/fpfh_omp.h>
#include <pcl/features/normal_3d_omp.h>
#include <pcl/filters/voxel_grid.h>
#include <pcl/kdtree/kdtree_flann.h>
#include <pcl/keypoints/iss_3d.h>
#include <pcl/search/kdtree.h>

#include <map>

#include "base/parallel.hpp"
#include "pipeline/features/features.hpp"

namespace gravreg {
namespace {

using namespace feature_rules;
using Cloud = pcl::PointCloud<pcl::PointXYZ>;
using Normals = pcl::PointCloud<pcl::Normal>;
using Descriptors = pcl::PointCloud<pcl::FPFHSignature33>;

/// pcl::VoxelGrid gives up on a box of over 2^31 voxels, so it gets one tile of 2^30 at a time.
Cloud::Ptr thin(const Points& points, float voxel) {
    std::map<std::array<int, 3>, Cloud::Ptr> tiles;
    for (const Eigen::Vector3f& point : points) {
        const Eigen::Array3i tile = (point.array() * (1 / voxel) / 1024).floor().cast<int>();
        Cloud::Ptr& cloud = tiles[{tile.x(), tile.y(), tile.z()}];
        if (!cloud) cloud = std::make_shared<Cloud>();
        cloud->emplace_back(point.x(), point.y(), point.z());
    }
    auto thinned = std::make_shared<Cloud>();
    for (const auto& tile : tiles) {
        pcl::VoxelGrid<pcl::PointXYZ> grid;
        grid.setLeafSize(voxel, voxel, voxel);
        grid.setInputCloud(tile.second);
        Cloud part;
        grid.filter(part);
        *thinned += part;
    }
    return thinned;
}

/// Removes the points that have no normal, which FPFH would count as if they had one.
Normals::Ptr keep_with_normals(Cloud::Ptr& cloud, float voxel, const Eigen::Vector3f& viewpoint, unsigned threads) {
    pcl::NormalEstimationOMP<pcl::PointXYZ, pcl::Normal> estimator(threads);
    estimator.setInputCloud(cloud);
    estimator.setRadiusSearch(kNormalRadius * voxel);
    estimator.setViewPoint(viewpoint.x(), viewpoint.y(), viewpoint.z());
    Normals all;
    estimator.compute(all);
    auto kept = std::make_shared<Cloud>();
    auto normals = std::make_shared<Normals>();
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (!all[i].getNormalVector3fMap().allFinite()) continue;
        kept->push_back((*cloud)[i]);
        normals->push_back(all[i]);
    }
    cloud = kept;
    return normals;
}

/// On an exact plane, rounding can make ISS's least eigenvalue negative. PCL then prints a warning and scores the point
/// from uninitialised memory. A thousandth of a voxel of roughness, the same on every run, prevents that.
Cloud::Ptr roughened(const Cloud& cloud, float voxel) {
    auto rough = std::make_shared<Cloud>(cloud);
    std::uint32_t state = 1;
    for (pcl::PointXYZ& point : *rough) {
        for (int axis = 0; axis < 3; ++axis) {
            state = state * 1664525U + 1013904223U;
            point.data[axis] += 1e-3F * voxel * (static_cast<float>(state >> 8U) / (1U << 23U) - 1);
        }
    }
    return rough;
}

pcl::Indices find_keypoints(const Cloud::Ptr& cloud, float voxel, const Settings& settings) {
    pcl::ISSKeypoint3D<pcl::PointXYZ, pcl::PointXYZ> detector;
    detector.setInputCloud(roughened(*cloud, voxel));
    detector.setSearchMethod(std::make_shared<pcl::search::KdTree<pcl::PointXYZ>>(false));
    detector.setSalientRadius(salient_radius(settings) * voxel);
    detector.setNonMaxRadius(non_max_radius(settings) * voxel);
    detector.setThreshold21(kEigenvalueRatio);
    detector.setThreshold32(kEigenvalueRatio);
    detector.setMinNeighbors(kLeastNeighbours);
    detector.setNumberOfThreads(1);  // with more, the order of the keypoints varies
    Cloud keypoints;
    detector.compute(keypoints);
    return detector.getKeypointsIndices()->indices;
}

Descriptors::Ptr as_cloud(const Features& features) {
    auto cloud = std::make_shared<Descriptors>(static_cast<std::uint32_t>(features.keypoints.size()), 1);
    for (std::size_t i = 0; i < cloud->size(); ++i) {
        std::copy_n(&features.descriptors[i * GK_FPFH_BINS], GK_FPFH_BINS, (*cloud)[i].histogram);
    }
    return cloud;
}

}  // namespace

Features describe_pcl(const Points& points, float voxel, const Eigen::Vector3f& viewpoint, const Settings& settings) {
    // PCL prints an error for empty input, so each step checks first.
    const auto threads = static_cast<unsigned>(settings.threads);
    Cloud::Ptr cloud = thin(points, voxel);
    if (cloud->empty()) return {};
    const Normals::Ptr normals = keep_with_normals(cloud, voxel, viewpoint, threads);
    if (cloud->empty()) return {};
    const auto keypoints = std::make_shared<pcl::Indices>(find_keypoints(cloud, voxel, settings));
    if (keypoints->empty()) return {};

    pcl::FPFHEstimationOMP<pcl::PointXYZ, pcl::Normal, pcl::FPFHSignature33> estimator(threads);
    estimator.setInputCloud(cloud);
    estimator.setInputNormals(normals);
    estimator.setIndices(keypoints);
    estimator.setRadiusSearch(kDescriptorRadius * voxel);
    Descriptors descriptors;
    estimator.compute(descriptors);

    Features features;
    for (std::size_t i = 0; i < descriptors.size(); ++i) {
        const float* bins = descriptors[i].histogram;
        features.keypoints.emplace_back((*cloud)[static_cast<std::size_t>((*keypoints)[i])].getVector3fMap());
        features.descriptors.insert(features.descriptors.end(), bins, bins + GK_FPFH_BINS);
    }
    return features;
}

NearestLists nearest_pcl(const Features& queries, const Features& others, const Settings& settings) {
    NearestLists lists(queries.keypoints.size() * kNearest, -1);
    if (others.keypoints.empty()) return lists;
    pcl::KdTreeFLANN<pcl::FPFHSignature33> tree;
    tree.setInputCloud(as_cloud(others));
    const Descriptors::Ptr wanted = as_cloud(queries);
    parallel_for(wanted->size(), settings.threads, 16, [&](std::size_t i) {
        pcl::Indices found;
        std::vector<float> distances;
        tree.nearestKSearch((*wanted)[i], kNearest, found, distances);
        std::copy(found.begin(), found.end(), &lists[i * kNearest]);
    });
    return lists;
}

}  // namespace gravreg
