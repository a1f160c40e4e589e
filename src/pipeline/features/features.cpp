#include "pipeline/features/features.hpp"

#include <algorithm>
#include <cmath>

namespace gravreg {

using namespace feature_rules;

Features describe_fast(const Points& points, float voxel, const Eigen::Vector3f& viewpoint, const Settings& settings) {
    const gk_kernels& kernels = *gk_select_kernels(settings.portable);
    Points normals(points.size());
    require_memory(kernels.normals(&PointIndex(points, voxel, settings.portable).raw(), kNormalRadius * voxel,
                                   viewpoint.data(), settings.threads, packed(normals)));
    Points kept;
    kept.reserve(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (std::isnan(normals[i].x())) continue;
        normals[kept.size()] = normals[i];
        kept.push_back(points[i]);
    }

    const PointIndex index(kept, voxel, settings.portable);
    const gk_iss_options iss{salient_radius(settings) * voxel, non_max_radius(settings) * voxel, kEigenvalueRatio,
                             kEigenvalueRatio, kLeastNeighbours};
    std::vector<std::uint8_t> flags(kept.size());
    require_memory(kernels.iss(&index.raw(), &iss, settings.threads, flags.data()));

    Features features;
    std::vector<std::uint32_t> keypoints;
    for (std::uint32_t i = 0; i < kept.size(); ++i) {
        if (flags[i] == 0) continue;
        keypoints.push_back(i);
        features.keypoints.push_back(kept[i]);
    }
    features.descriptors.resize(keypoints.size() * GK_FPFH_BINS);
    require_memory(kernels.fpfh(&index.raw(), packed(normals), kDescriptorRadius * voxel, keypoints.data(),
                                keypoints.size(), settings.threads, features.descriptors.data()));
    return features;
}

NearestLists nearest_fast(const Features& queries, const Features& others, const Settings& settings) {
    NearestLists lists(queries.keypoints.size() * kNearest);
    require_memory(gk_select_kernels(settings.portable)
                       ->nearest_descriptors(queries.descriptors.data(), queries.keypoints.size(),
                                             others.descriptors.data(), others.keypoints.size(), kNearest,
                                             settings.threads, lists.data()));
    return lists;
}

Matches match_features(const Features& source, const Features& target, const Settings& settings) {
    const auto nearest = settings.pcl_frontend ? nearest_pcl : nearest_fast;
    const NearestLists forward = nearest(source, target, settings);
    const NearestLists backward = nearest(target, source, settings);
    Matches matches;
    for (std::size_t k = 0; k < forward.size(); ++k) {
        if (forward[k] < 0) continue;
        const std::size_t from = k / kNearest;
        const auto list = backward.begin() + std::ptrdiff_t{forward[k]} * kNearest;
        if (std::find(list, list + kNearest, static_cast<std::int32_t>(from)) == list + kNearest) continue;
        matches.source.push_back(source.keypoints[from]);
        matches.target.push_back(target.keypoints[static_cast<std::size_t>(forward[k])]);
    }
    return matches;
}

}  // namespace gravreg
