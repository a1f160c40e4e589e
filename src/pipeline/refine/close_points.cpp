#include "pipeline/refine/close_points.hpp"

#include "base/parallel.hpp"

namespace gravreg {
namespace {

// These bound the work.
constexpr std::size_t kMostTried = 150000;
constexpr std::size_t kMostLinks = 4000;

using Ids = std::array<std::uint32_t, 2>;  ///< of a voxel of the moving scan, and one of the fixed

std::vector<Ids> mutual_nearest(const Level& moving, const Level& fixed, const Motion& forward,
                                const Motion& backward) {
    const auto nearest = [](const Level& level, const Eigen::Vector3f& place) -> std::optional<std::uint32_t> {
        const gk_index& index = level.index->raw();
        const std::int32_t found = level.index->kernels().nearest(&index, place.data(), kPatchVoxels * level.voxel);
        return found < 0 ? std::nullopt : std::optional(index.id[found]);
    };
    std::vector<Ids> pairs;
    const auto count = static_cast<std::uint32_t>(moving.points.size());
    for (std::uint32_t id = 0; id < count; id += 1 + count / kMostTried) {
        const std::optional<std::uint32_t> partner = nearest(fixed, forward(moving.points[id]));
        if (partner && nearest(moving, backward(fixed.points[*partner])) == id) pairs.push_back({id, *partner});
    }
    return pairs;
}

Eigen::Vector3f own_point_near(const Pyramid& pyramid, const Level& level, std::uint32_t id,
                               const Eigen::Vector3f& place) {
    Eigen::Vector3f own[GK_PICKS];
    return *std::min_element(own, own + pyramid.own_points(level, id, own), [&](const auto& a, const auto& b) {
        return (a - place).squaredNorm() < (b - place).squaredNorm();
    });
}

}  // namespace

std::vector<PatchLink> link_close_points(const Pair& pair, const Pose& pose) {
    const Pyramid &moving = pair.moving.pyramid(), &fixed = pair.fixed.pyramid();
    const Level &moving_level = moving.at(pair.voxel), &fixed_level = fixed.at(pair.voxel);
    const Motion forward(pose), backward(pose.inverse());
    const std::vector<Ids> pairs = mutual_nearest(moving_level, fixed_level, forward, backward);
    std::vector<std::optional<PatchLink>> found(std::min(pairs.size(), kMostLinks));
    parallel_for(found.size(), pair.settings.threads, 64, [&](std::size_t i) {
        const auto [moving_id, fixed_id] = pairs[i * pairs.size() / found.size()];
        const Eigen::Vector3f from =
            own_point_near(moving, moving_level, moving_id, backward(fixed_level.points[fixed_id]));
        const Eigen::Vector3f to = own_point_near(fixed, fixed_level, fixed_id, forward(from));
        found[i] = link_two_points(pair, from, to, forward, backward);
    });
    return links_among(found);
}

}  // namespace gravreg
