// From where a scanner stood, hardly any of its points lie behind others, and the share that do rises steadily with
// the distance from there. It also falls with height out of doors, so heights are compared apart.
#include "pipeline/viewpoint.hpp"

#include <limits>

#include "kernels/range_image.h"
#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostDrawn = 40000;
constexpr std::size_t kLeastDrawn = 500;

/// A raw scan's densest voxels hold this many times the points of its median one.
constexpr float kRawContrast = 12;
constexpr double kMostHiddenInOneScan = 0.2;

class Occlusion {
public:
    explicit Occlusion(const Points& points) : points_(points), fronts_(GK_RANGE_PIXELS) {}

    double hidden_share(const Eigen::Vector3f& viewpoint) {
        return gk_range_hidden_share(packed(points_), points_.size(), viewpoint.data(), fronts_.data());
    }

private:
    const Points& points_;
    std::vector<float> fronts_;
};

struct Trial {
    Eigen::Vector3f place;
    double hidden;
};

/// Where a scan is concentrated, and how widely.
struct Footprint {
    Eigen::Vector2f centre;
    float radius;  ///< the median distance of the voxels from the centre
    bool raw;      ///< the centre is a peak of density, and so under or over a scanner
};

Footprint footprint_of(const Level& level) {
    const SpreadOrder order(level.points.size());
    std::vector<float> values(std::min<std::size_t>(level.points.size(), 1024));
    const auto median = [&](const auto& value_of) {
        for (std::size_t i = 0; i < values.size(); ++i) values[i] = value_of(order[i]);
        return quantile(values, 0.5);
    };
    Footprint footprint{{median([&](std::size_t i) { return level.points[i].x(); }),
                         median([&](std::size_t i) { return level.points[i].y(); })},
                        0,
                        false};
    const auto densest =
        static_cast<std::size_t>(std::max_element(level.counts.begin(), level.counts.end()) - level.counts.begin());
    footprint.raw = level.counts[densest] > kRawContrast * median([&](std::size_t i) { return level.counts[i]; });
    if (footprint.raw) footprint.centre = level.points[densest].head<2>();
    footprint.radius = median([&](std::size_t i) { return (level.points[i].head<2>() - footprint.centre).norm(); });
    if (footprint.raw) {
        // The peak is a ring around the blind spot under the tripod: take its middle.
        Eigen::Vector3f sum = Eigen::Vector3f::Zero();
        for (std::size_t i = 0; i < level.points.size(); ++i) {
            const Eigen::Vector2f offset = level.points[i].head<2>() - footprint.centre;
            const float share = level.counts[i] / level.counts[densest];
            if (offset.norm() < 0.3F * footprint.radius) sum += share * share * offset.homogeneous();
        }
        footprint.centre += sum.hnormalized();
    }
    return footprint;
}

/// The best of four steps along the plan's axes.
Trial best_step(Occlusion& occlusion, const Eigen::Vector3f& from, float step) {
    Trial best{from, std::numeric_limits<double>::infinity()};
    for (int k = 0; k < 4; ++k) {
        Eigen::Vector3f place = from;
        place[k / 2] += k % 2 == 0 ? step : -step;
        const double hidden = occlusion.hidden_share(place);
        if (hidden < best.hidden) best = {place, hidden};
    }
    return best;
}

/// The heights of the lowest and highest surfaces around a place in plan.
std::pair<float, float> height_range(const Points& points, const Eigen::Vector2f& centre, float radius) {
    std::vector<float> heights;
    for (const Eigen::Vector3f& point : points) {
        if ((point.head<2>() - centre).squaredNorm() <= radius * radius) heights.push_back(point.z());
    }
    return {quantile(heights, 0.1), quantile(heights, 0.98)};
}

/// The lowest height that does nearly as well as any.
Trial best_height(Occlusion& occlusion, const Points& points, const Eigen::Vector2f& centre, float radius) {
    const float floor = height_range(points, centre, 0.7F * radius).first;
    std::vector<Trial> trials;
    for (const float share : {0.03F, 0.05F, 0.08F, 0.13F, 0.2F, 0.3F, 0.45F}) {
        const Eigen::Vector3f place(centre.x(), centre.y(), floor + share * radius);
        trials.push_back({place, occlusion.hidden_share(place)});
    }
    const auto lower = [](const Trial& a, const Trial& b) { return a.hidden < b.hidden; };
    const double least = std::min_element(trials.begin(), trials.end(), lower)->hidden;
    return *std::find_if(trials.begin(), trials.end(),
                         [&](const Trial& trial) { return trial.hidden <= 1.25 * least + 0.003; });
}

Trial descend(Occlusion& occlusion, Trial at, float step, float least_step) {
    for (int moves = 0; step >= least_step && moves < 16; ++moves) {
        const Trial next = best_step(occlusion, at.place, step);
        if (next.hidden < at.hidden) {
            at = next;
        } else {
            step /= 2;
        }
    }
    return at;
}

std::optional<Trial> check_guess(Occlusion& occlusion, const Level& level, const Footprint& footprint,
                                 const Eigen::Vector3f& guess) {
    const float distance = (guess.head<2>() - footprint.centre).norm();
    const auto [floor, top] = height_range(level.points, footprint.centre, footprint.radius);
    if (!(distance < 3 * footprint.radius && guess.z() > floor && guess.z() < top + footprint.radius))
        return std::nullopt;
    Trial trial{guess, occlusion.hidden_share(guess)};
    const bool on_peak = footprint.raw && distance < 0.05F * footprint.radius + level.voxel;
    if (on_peak || trial.hidden <= 1.15 * best_step(occlusion, guess, 0.3F * footprint.radius).hidden + 0.002)
        return trial;
    return std::nullopt;
}

}  // namespace

std::optional<Viewpoint> find_viewpoint(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated) {
    const Level& level = pyramid.with_at_most(kMostDrawn);
    if (level.points.size() < kLeastDrawn) return std::nullopt;
    const Footprint footprint = footprint_of(level);
    if (!(footprint.radius > level.voxel)) return std::nullopt;
    Occlusion occlusion(level.points);

    std::vector<Eigen::Vector3d> guesses{Eigen::Vector3d::Zero()};
    if (stated && !Eigen::Vector3d(stated->data()).isZero(0)) guesses.emplace(guesses.begin(), stated->data());
    for (const Eigen::Vector3d& guess : guesses) {
        const Eigen::Vector3f place = (pyramid.file_from_local().inverse() * guess).cast<float>();
        if (const std::optional<Trial> trial = check_guess(occlusion, level, footprint, place)) {
            return Viewpoint{place, true, trial->hidden < kMostHiddenInOneScan};
        }
    }

    Trial best = best_height(occlusion, level.points, footprint.centre, footprint.radius);
    if (!footprint.raw) {
        best = descend(occlusion, best, 0.4F * footprint.radius, 0.04F * footprint.radius);
        best = best_height(occlusion, level.points, best.place.head<2>(), footprint.radius);
    }
    const bool sees_all = best.hidden < kMostHiddenInOneScan;
    return Viewpoint{best.place, footprint.raw && sees_all, footprint.raw && sees_all};
}

}  // namespace gravreg
