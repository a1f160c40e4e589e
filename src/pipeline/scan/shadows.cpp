#include "pipeline/scan/shadows.hpp"

#include "base/statistics.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostPoints = 120000;
constexpr std::size_t kMostRims = 3000;
constexpr float kRimVoxels = 3.5F;
constexpr float kSharpness = 30;  // half the weight at 10 degrees

struct Rim {
    Eigen::Vector2f place;
    Eigen::Vector2f across;  ///< unit, towards the surface
};

/// The points of level surfaces whose neighbours all lie to one side.
std::vector<Rim> rims_of(const Level& level) {
    const SpreadOrder order(level.points.size());
    std::vector<Rim> rims;
    for (std::size_t i = 0; i < level.points.size() && rims.size() < kMostRims; ++i) {
        const Eigen::Vector3f& point = level.points[order[i]];
        gk_spread spread;
        level.index->kernels().spread(&level.index->raw(), point.data(), kRimVoxels * level.voxel, &spread);
        const double* c = spread.covariance;
        const Eigen::Vector2f offset = (Eigen::Vector3f(spread.mean) - point).head<2>();
        if (spread.count < 8 || c[5] > 0.05 * (c[0] + c[3]) || offset.norm() < 0.25F * kRimVoxels * level.voxel)
            continue;
        rims.push_back({point.head<2>(), offset.normalized()});
    }
    return rims;
}

float focus_at(const std::vector<Rim>& rims, const Eigen::Vector2f& place) {
    float sum = 0;
    for (const Rim& rim : rims) {
        const Eigen::Vector2f ray = rim.place - place;
        const float range2 = ray.squaredNorm(), miss = ray.dot(rim.across);
        sum += range2 / (range2 + kSharpness * miss * miss + 1e-30F);
    }
    return sum;
}

}  // namespace

std::optional<Eigen::Vector2f> shadow_focus(const Pyramid& pyramid, const Eigen::Vector2f& centre, float radius) {
    const std::vector<Rim> rims = rims_of(pyramid.at(pyramid.with_at_most(kMostPoints).voxel));
    Eigen::Vector2f best = centre;
    float highest = focus_at(rims, best);
    for (const auto& [steps, step] : {std::pair(20, radius / 10), {5, radius / 50}}) {
        const Eigen::Vector2f middle = best;
        for (int i = -steps; i <= steps; ++i) {
            for (int j = -steps; j <= steps; ++j) {
                const Eigen::Vector2f place = middle + step * Eigen::Vector2i(i, j).cast<float>();
                const float focus = focus_at(rims, place);
                if (focus <= highest) continue;
                highest = focus;
                best = place;
            }
        }
    }
    const float by_chance = static_cast<float>(rims.size()) / std::sqrt(1 + kSharpness);
    if (highest < 1.5F * by_chance + 3 * std::sqrt(by_chance) || rims.empty()) return std::nullopt;
    return best;
}

}  // namespace gravreg
