#include <gravreg/gravreg.h>

#include "pipeline/features/features.hpp"
#include "pipeline/propose/screen.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kRunnersUp = 31;
constexpr std::size_t kKept = 8;
/// Keypoints repeat to about a voxel; the rest absorbs a few degrees of tilt. The paper allows one.
constexpr double kThresholdVoxels = 1.5;
/// Features start on the coarsest grid that leaves the smaller scan this many points, and go finer up to a limit.
constexpr std::size_t kStartPoints = 4000;
constexpr std::size_t kMostDescribed = 150000;

/// Coarsest first.
std::vector<float> feature_voxels(const Pair& pair) {
    const auto count = [](const ScanModel& scan, float voxel) { return scan.pyramid().at(voxel).points.size(); };
    float voxel = pair.voxel;
    while (std::max(count(pair.moving, voxel), count(pair.fixed, voxel)) > kMostDescribed &&
           pair.fixed.pyramid().at(2 * voxel).voxel > voxel) {
        voxel *= 2;
    }
    std::vector<float> voxels{voxel};
    while (std::min(count(pair.moving, 2 * voxel), count(pair.fixed, 2 * voxel)) >= kStartPoints &&
           pair.moving.pyramid().at(2 * voxel).voxel > voxel) {
        voxel *= 2;
        voxels.insert(voxels.begin(), voxel);
    }
    return voxels;
}

/// Each effort takes the next finer grid, or else the other choice about the ground. None if that has been tried.
std::optional<FeatureRecipe> recipe_for(const Pair& pair, int effort) {
    const bool without_ground = pair.settings.remove_ground;
    if (pair.settings.paper_method) {
        const double given = std::max(pair.moving.pyramid().voxel(), pair.fixed.pyramid().voxel());
        return FeatureRecipe{given == pair.settings.voxel ? static_cast<float>(given) : pair.voxel, without_ground};
    }
    const std::vector<float> voxels = feature_voxels(pair);
    const auto step = static_cast<std::size_t>(effort);
    if (step < voxels.size()) return FeatureRecipe{voxels[step], without_ground};
    if (step == voxels.size()) return FeatureRecipe{voxels[std::min<std::size_t>(1, step - 1)], !without_ground};
    return std::nullopt;
}

std::vector<double> in_file(const ScanModel& scan, const Points& points) {
    std::vector<double> xyz(3 * points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        Eigen::Vector3d::Map(&xyz[3 * i]) = scan.pyramid().file_from_local() * points[i].cast<double>();
    }
    return xyz;
}

/// The solver's best pose and then its runners-up. It works in the files' frames, so that anyone can repeat it there.
std::vector<Screened> solve(const Pair& pair, const Verticals& up, SolverRun& run) {
    const Settings& settings = pair.settings;
    const Pose& moving_frame = pair.moving.pyramid().file_from_local();
    const Pose& fixed_frame = pair.fixed.pyramid().file_from_local();
    const bool full = settings.full_search && !settings.paper_method;
    gravreg_options options;
    gravreg_options_init(&options, sizeof options);
    options.threshold = (settings.paper_method ? 1 : kThresholdVoxels) * pair.fixed.pyramid().in_double(run.voxel);
    Eigen::Vector3d::Map(options.source_gravity) = moving_frame.linear() * -up.moving;
    Eigen::Vector3d::Map(options.target_gravity) = fixed_frame.linear() * -up.fixed;
    options.search = full ? GRAVREG_SEARCH_FULL : GRAVREG_SEARCH_SINGLE;
    options.threads = settings.threads;
    options.portable = settings.portable ? 1 : 0;

    std::vector<gravreg_pose> poses(1 + kRunnersUp);
    gravreg_result result;
    gravreg_result_init(&result, sizeof result);
    result.runners_up = &poses[1];
    result.runner_up_capacity = kRunnersUp;
    const gravreg_points source{run.moving.data(), run.moving.size() / 3, 0, GRAVREG_DOUBLE};
    const gravreg_points target{run.fixed.data(), run.fixed.size() / 3, 0, GRAVREG_DOUBLE};
    const gravreg_status status = gravreg_solve(&source, &target, &options, &result);
    require_memory(status != GRAVREG_NO_MEMORY);
    if (status != GRAVREG_OK && status != GRAVREG_DEGENERATE) return {};

    poses[0] = result.best;
    std::vector<Screened> hypotheses;
    // Where the most inliers lie on one pole, they fix no yaw, but the runners-up do.
    for (std::size_t i = status == GRAVREG_OK ? 0 : 1; i <= result.runner_up_count; ++i) {
        const Pose pose(Eigen::Matrix<double, 4, 4, Eigen::RowMajor>(poses[i].T_target_source));
        if (hypotheses.empty()) run.pose = pose;
        hypotheses.push_back({{fixed_frame.inverse() * pose * moving_frame, 2 * run.voxel, Source::kSolver},
                              static_cast<float>(poses[i].inliers)});
    }
    run.inliers = result.best.inliers;
    if (full) run.upper_bound = result.upper_bound;
    return hypotheses;
}

}  // namespace

Proposal propose_from_features(const Request& request) {
    const Pair& pair = request.pair;
    const std::optional<FeatureRecipe> recipe = recipe_for(pair, request.effort);
    if (!recipe) return {};

    std::optional<StageTimer> timer(std::in_place, request.timings, "features");
    const Features& moving = features_of(pair.moving, *recipe, pair.settings);
    const Features& fixed = features_of(pair.fixed, *recipe, pair.settings);

    timer.emplace(request.timings, "match");
    const Matches matches = match_features(moving, fixed, pair.settings);

    timer.emplace(request.timings, "solve");
    SolverRun run{recipe->voxel, in_file(pair.moving, matches.source), in_file(pair.fixed, matches.target), 0, {}, {}};
    std::vector<Screened> hypotheses;
    if (const std::optional<Verticals> up = pair.settings.paper_method ? std::nullopt : leaning_verticals(pair)) {
        SolverRun levelled = run;
        hypotheses = solve(pair, *up, levelled);
    }
    const std::vector<Screened> as_given = solve(pair, Verticals{}, run);
    hypotheses.insert(hypotheses.begin(), as_given.begin(), as_given.end());
    return {screen(pair, std::move(hypotheses), kKept), std::make_shared<SolverRun>(std::move(run))};
}

}  // namespace gravreg
