#include "pipeline/match_search.hpp"

#include <gravreg/gravreg.h>

namespace gravreg {
namespace {

constexpr std::size_t kRunnersUp = 31;

/// Keypoints repeat to about a voxel; the rest absorbs a few degrees of tilt.
constexpr float kThresholdVoxels = 1.5F;

gravreg_points view(const Points& points) {
    return {packed(points), points.size(), 0, GRAVREG_FLOAT};
}

}  // namespace

MatchSearch search_matches(const Matches& matches, float voxel, const Verticals& up, const Settings& settings) {
    gravreg_options options;
    gravreg_options_init(&options, sizeof options);
    options.threshold = kThresholdVoxels * voxel;
    Eigen::Vector3d::Map(options.source_gravity) = -up.moving;
    Eigen::Vector3d::Map(options.target_gravity) = -up.fixed;
    options.search = settings.full_search ? GRAVREG_SEARCH_FULL : GRAVREG_SEARCH_SINGLE;
    options.threads = settings.threads;
    options.portable = settings.portable ? 1 : 0;

    std::vector<gravreg_pose> poses(1 + kRunnersUp);
    gravreg_result result;
    gravreg_result_init(&result, sizeof result);
    result.runners_up = &poses[1];
    result.runner_up_capacity = kRunnersUp;
    const gravreg_points source = view(matches.source);
    const gravreg_points target = view(matches.target);
    const gravreg_status status = gravreg_solve(&source, &target, &options, &result);
    require_memory(status != GRAVREG_NO_MEMORY);

    MatchSearch search;
    if (status != GRAVREG_OK && status != GRAVREG_DEGENERATE) return search;
    poses[0] = result.best;
    // Where the most inliers lie on one pole, they fix no yaw, but the runners-up do.
    for (std::size_t i = status == GRAVREG_OK ? 0 : 1; i <= result.runner_up_count; ++i) {
        const Pose pose(Eigen::Matrix<double, 4, 4, Eigen::RowMajor>(poses[i].T_target_source));
        search.guesses.push_back({pose, 2 * voxel});
    }
    search.inliers = result.best.inliers;
    if (settings.full_search) search.upper_bound = result.upper_bound;
    return search;
}

}  // namespace gravreg
