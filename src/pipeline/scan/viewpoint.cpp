// From where a scanner stood, hardly any of its points lie behind its own surfaces, and the share that do rises with
// the distance from there. That share is also the harm that a wrong viewpoint would do.
#include "pipeline/scan/viewpoint.hpp"

#include "base/statistics.hpp"
#include "kernels/eigen3.h"
#include "kernels/occlusion.h"
#include "pipeline/scan/shadows.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostDrawn = 24000;
constexpr std::size_t kLeastDrawn = 300;
constexpr std::size_t kMostTested = 4000;
/// A raw scan's densest voxels hold this many times the points of its median one.
constexpr float kRawContrast = 12;
/// Edges, foliage and reflections hide a little from the scanner itself.
constexpr double kUsuallyHidden = 0.015;
constexpr double kMostHiddenInOneScan = 0.1;
/// Of a scan's radius: wider than the blind spot under a tripod.
constexpr float kUnderfootShare = 0.4F;
constexpr float kGroundRise = 0.88F;  // the normal of ground is within 28 degrees of the vertical

struct Trial {
    Eigen::Vector3f place;
    double hidden;
};

class Occlusion {
public:
    explicit Occlusion(const Level& level) : radius_(0.55F * level.voxel), scratch_(GK_OCCLUSION_PIXELS) {
        const SpreadOrder order(level.points.size());
        for (std::size_t i = 0; i < std::min(level.points.size(), kMostTested); ++i) {
            tested_.push_back(level.points[order[i]]);
        }
        for (const Eigen::Vector3f& point : level.points) {
            gk_spread spread;
            level.index->kernels().spread(&level.index->raw(), point.data(), 1.7F * level.voxel, &spread);
            // A disc at a rim would jut out over what was seen past it.
            if (spread.count < 6 || (Eigen::Vector3f(spread.mean) - point).norm() > 0.25F * level.voxel) continue;
            double values[3];
            gk_eigenvalues(spread.covariance, values);
            if (values[0] > 0.1 * values[1]) continue;
            Eigen::Vector3d normal;
            gk_eigenvector(spread.covariance, values[0], normal.data());
            gk_disc& disc = discs_.emplace_back();
            Eigen::Vector3f::Map(disc.centre) = point;
            Eigen::Vector3f::Map(disc.normal) = normal.cast<float>();
        }
    }

    Trial from(const Eigen::Vector3f& place) {
        return {place, gk_hidden_share(packed(tested_), tested_.size(), discs_.data(), discs_.size(), radius_,
                                       place.data(), scratch_.data())};
    }

    /// Whether a good part of the cloud faces one way, at least this steeply: ground or walls, and not just an object.
    bool has_plane(float least_rise) const {
        constexpr std::size_t kTried = 100;
        constexpr float kParallel = 0.985F;  // 10 degrees
        const std::size_t stride = 1 + discs_.size() / 1000;
        for (std::size_t i = 0; i < discs_.size(); i += 1 + discs_.size() / kTried) {
            const Eigen::Vector3f normal(discs_[i].normal);
            if (std::abs(normal.z()) < least_rise) continue;
            std::size_t parallel = 0;
            for (std::size_t k = 0; k < discs_.size(); k += stride) {
                parallel += std::abs(normal.dot(Eigen::Vector3f(discs_[k].normal))) > kParallel ? stride : 0;
            }
            if ((least_rise > 0 ? 14 : 7) * parallel > discs_.size()) return true;
        }
        return false;
    }

private:
    float radius_;
    Points tested_;
    std::vector<gk_disc> discs_;
    std::vector<std::uint64_t> scratch_;
};

/// Where a scan is concentrated, and how widely.
struct Footprint {
    Eigen::Vector2f centre;
    float radius;  ///< the median distance of the voxels from the centre
    bool raw;      ///< the centre is a peak of density, and so under or over a scanner
};

Footprint footprint_of(const Level& level, const Level& finest) {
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
    footprint.raw = level.counts[densest] > kRawContrast * median([&](std::size_t i) { return level.counts[i]; }) &&
                    *std::max_element(finest.counts.begin(), finest.counts.end()) > 3 * kRawContrast;
    if (footprint.raw) footprint.centre = level.points[densest].head<2>();
    footprint.radius = median([&](std::size_t i) { return (level.points[i].head<2>() - footprint.centre).norm(); });
    if (footprint.raw) {
        // The peak is a ring around the blind spot under the tripod: take its middle.
        Eigen::Vector3f sum = Eigen::Vector3f::Zero();
        std::array<float, 4> quadrants{};
        for (std::size_t i = 0; i < level.points.size(); ++i) {
            const Eigen::Vector2f offset = level.points[i].head<2>() - footprint.centre;
            const float share = level.counts[i] / level.counts[densest];
            if (offset.norm() < 0.3F * footprint.radius) sum += share * share * offset.homogeneous();
            quadrants[(offset.x() > 0 ? 1 : 0) + (offset.y() > 0 ? 2 : 0)] += level.counts[i];
        }
        // A sensor that looks one way has its peak some way in front of it.
        footprint.raw = 50 * *std::min_element(quadrants.begin(), quadrants.end()) >
                        *std::max_element(quadrants.begin(), quadrants.end());
        footprint.centre += sum.hnormalized();
    }
    return footprint;
}

/// The heights of the lowest and highest surfaces around a place in plan, by their share of the scan's points.
std::pair<float, float> height_range(const Level& level, const Eigen::Vector2f& centre, float radius) {
    std::vector<float> heights;
    for (int widening = 0; heights.size() < 30 && widening < 8; ++widening, radius *= 2) {
        heights.clear();
        for (const Eigen::Vector3f& point : level.points) {
            if ((point.head<2>() - centre).squaredNorm() <= radius * radius) heights.push_back(point.z());
        }
    }
    return {quantile(heights, 0.07), quantile(heights, 0.98)};
}

/// Hidden points say little about height, as out of doors none appear higher up. Of the heights that do well, this
/// takes the nearest to a usual one: halfway to a ceiling, or else in proportion to the ground that was scanned.
Trial best_height(Occlusion& occlusion, const Level& level, const Eigen::Vector2f& centre, float radius) {
    const auto [floor, top] = height_range(level, centre, kUnderfootShare * radius);
    const float usual = top - floor > 0.15F * radius ? std::min((top - floor) / 2, radius / 2) : 0.13F * radius;
    std::vector<Trial> trials;
    for (const float share : {1.0F, 1.25F, 0.75F, 1.6F, 0.5F}) {
        trials.push_back(occlusion.from({centre.x(), centre.y(), floor + share * usual}));
    }
    const auto lower = [](const Trial& a, const Trial& b) { return a.hidden < b.hidden; };
    const double enough = std::min_element(trials.begin(), trials.end(), lower)->hidden + kUsuallyHidden / 2;
    return *std::find_if(trials.begin(), trials.end(), [&](const Trial& trial) { return trial.hidden <= enough; });
}

/// A scanner spreads its rays evenly over elevation, and nearly all that go down return. So from its own height, and
/// from no other, the median point below the horizon lies midway in angle between the highest and the lowest.
Trial height_by_density(Occlusion& occlusion, const Level& level, const Eigen::Vector2f& centre, float radius) {
    constexpr std::size_t kBins = 90;
    const auto skew = [&](float z) {
        std::array<double, kBins + 1> counts{};
        for (std::size_t i = 0; i < level.points.size(); ++i) {
            const Eigen::Vector3f& point = level.points[i];
            if (point.z() >= z) continue;
            const float depression = std::atan2(z - point.z(), (point.head<2>() - centre).norm());
            counts[static_cast<std::size_t>(depression / kDegree)] += level.counts[i];
        }
        std::partial_sum(counts.begin(), counts.end(), counts.begin());
        const auto angle = [&](double share) {
            return std::lower_bound(counts.begin(), counts.end(), share * counts.back()) - counts.begin();
        };
        return 2 * angle(0.5) - angle(0.15) - angle(0.85);
    };
    const auto [floor, top] = height_range(level, centre, kUnderfootShare * radius);
    float low = floor;
    float high = top - floor > 0.15F * radius ? top : floor + 0.3F * radius;
    for (int halving = 0; halving < 7; ++halving) (skew((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
    const Trial found = occlusion.from({centre.x(), centre.y(), (low + high) / 2});
    const Trial usual = best_height(occlusion, level, centre, radius);
    return found.hidden < usual.hidden + kUsuallyHidden && low > floor ? found : usual;
}

/// How well the points thin out with distance from a place, as they do from their scanner: a correlation, up to 1.
double density_fit(const Level& level, const Eigen::Vector3f& place) {
    constexpr std::size_t kSamples = 2000;
    Eigen::Matrix3d moments = Eigen::Matrix3d::Zero();
    for (std::size_t i = 0; i < level.points.size(); i += 1 + level.points.size() / kSamples) {
        const Eigen::Vector3d row(-std::log((level.points[i] - place).norm() + level.voxel), std::log(level.counts[i]),
                                  1);
        // Far voxels of one point each say little, and are many.
        moments += std::sqrt(level.counts[i]) * row * row.transpose();
    }
    const Eigen::Matrix3d spread = moments - moments.col(2) * moments.row(2) / moments(2, 2);
    return spread(0, 1) / std::sqrt(spread(0, 0) * spread(1, 1) + 1e-30);
}

/// The densest voxel may be on a wall or a person beside the scanner, so this climbs from there.
Eigen::Vector2f centre_by_density(const Level& level, Eigen::Vector3f place, float radius) {
    double best = density_fit(level, place);
    float step = 0.2F * radius;
    for (int moves = 0; step > 0.01F * radius && moves < 40; ++moves) {
        const Eigen::Vector3f from = place;
        for (int k = 0; k < 6; ++k) {
            const Eigen::Vector3f next = from + (k % 2 == 0 ? step : -step) * Eigen::Vector3f::Unit(k / 2);
            const double fit = density_fit(level, next);
            if (fit <= best) continue;
            best = fit;
            place = next;
        }
        if (place == from) step /= 2;
    }
    return place.head<2>();
}

/// Steps in plan, of halving length.
Trial descend(Occlusion& occlusion, Trial at, float step, float least_step) {
    for (int moves = 0; step >= least_step && moves < 24; ++moves) {
        Trial best = at;
        for (int k = 0; k < 4; ++k) {
            const Trial next = occlusion.from(at.place + (k % 2 == 0 ? step : -step) * Eigen::Vector3f::Unit(k / 2));
            if (next.hidden < best.hidden) best = next;
        }
        if (!(best.hidden < at.hidden)) step /= 2;
        at = best;
    }
    return at;
}

/// A scanner on a tripod leaves a round hole in the ground under it, some 30 degrees from the vertical.
std::optional<Eigen::Vector3f> over_blind_spot(const Level& level, const Eigen::Vector2f& near, float radius) {
    constexpr int kSteps = 10;
    constexpr float kHeightPerRadius = 1.6F;
    const float reach = std::max(0.05F * radius, 14 * level.voxel);
    const float floor = height_range(level, near, 2 * reach).first;
    Points low;
    for (const Eigen::Vector3f& point : level.points) {
        if ((point.head<2>() - near).norm() < 4 * reach && point.z() < floor + reach / 2) low.push_back(point);
    }
    std::optional<Eigen::Vector3f> best;
    float widest = 2 * level.voxel;
    for (int i = -kSteps; i <= kSteps; ++i) {
        for (int j = -kSteps; j <= kSteps; ++j) {
            const Eigen::Vector2f place = near + reach / kSteps * Eigen::Vector2i(i, j).cast<float>();
            // A hole has a rim all round, which a shadow has not.
            std::array<float, 8> rims{};
            rims.fill(INFINITY);
            for (const Eigen::Vector3f& point : low) {
                const Eigen::Vector2f ray = point.head<2>() - place;
                float& rim = rims[(ray.x() > 0 ? 1 : 0) + (ray.y() > 0 ? 2 : 0) +
                                  (std::abs(ray.x()) > std::abs(ray.y()) ? 4 : 0)];
                rim = std::min(rim, ray.squaredNorm());
            }
            std::sort(rims.begin(), rims.end());
            const float hole = std::sqrt(rims[0]);
            if (!(hole > widest && rims[5] < 2 * rims[0])) continue;
            widest = hole;
            best = Eigen::Vector3f(place.x(), place.y(), floor + kHeightPerRadius * hole);
        }
    }
    return best;
}

Trial search(Occlusion& occlusion, const Pyramid& pyramid, const Level& level, const Footprint& footprint) {
    const float radius = footprint.radius;
    const auto settle = [&](const Eigen::Vector2f& start, float step) {
        const Trial rough = descend(occlusion, best_height(occlusion, level, start, radius), step, 0.01F * radius);
        return best_height(occlusion, level, rough.place.head<2>(), radius);
    };
    if (footprint.raw) {
        Trial at_peak = height_by_density(occlusion, level, footprint.centre, radius);
        if (at_peak.hidden < kUsuallyHidden / 2) return at_peak;
        const Trial by_fit =
            height_by_density(occlusion, level, centre_by_density(level, at_peak.place, radius), radius);
        return by_fit.hidden < at_peak.hidden ? by_fit : at_peak;
    }
    // Thinning leaves no peak of density, but it does leave the shadows.
    const std::optional<Eigen::Vector2f> focus = shadow_focus(pyramid, footprint.centre, radius);
    const Eigen::Vector3f middle(footprint.centre.x(), footprint.centre.y(),
                                 height_range(level, footprint.centre, radius).first);
    if (const auto place =
            over_blind_spot(pyramid.exactly(0), focus ? *focus : centre_by_density(level, middle, radius), radius)) {
        Trial trial = occlusion.from(*place);
        if (trial.hidden < 2 * kUsuallyHidden) return trial;
    }
    Trial by_shadows = focus ? settle(*focus, 0.02F * radius) : Trial{{0, 0, 0}, INFINITY};
    if (by_shadows.hidden < kUsuallyHidden) return by_shadows;
    Trial from_middle = best_height(occlusion, level, footprint.centre, radius);
    if (from_middle.hidden > kUsuallyHidden / 4) from_middle = settle(footprint.centre, 0.4F * radius);
    return by_shadows.hidden < 2 * from_middle.hidden + kUsuallyHidden ? by_shadows : from_middle;
}

}  // namespace

std::optional<Viewpoint> find_viewpoint(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated) {
    const Level& level = pyramid.at(pyramid.with_at_most(kMostDrawn).voxel);
    if (level.points.size() < kLeastDrawn) return std::nullopt;
    const Footprint footprint = footprint_of(level, pyramid.exactly(0));
    if (!(footprint.radius > level.voxel)) return std::nullopt;
    Occlusion occlusion(level);

    // A guess that lies among the points at all is seldom there by chance, so it needs only to do nearly as well.
    std::vector<Eigen::Vector3d> places{Eigen::Vector3d::Zero()};
    if (stated && !Eigen::Vector3d(stated->data()).isZero(0)) places.emplace(places.begin(), stated->data());
    std::vector<Trial> guesses;
    for (const Eigen::Vector3d& in_file : places) {
        const Eigen::Vector3f place = (pyramid.file_from_local().inverse() * in_file).cast<float>();
        const float distance = (place.head<2>() - footprint.centre).norm();
        const auto [floor, top] = height_range(level, footprint.centre, footprint.radius);
        if (!(distance < 3 * footprint.radius && place.z() > floor && place.z() < top + footprint.radius)) continue;
        const Eigen::Vector3f over_peak(footprint.centre.x(), footprint.centre.y(), place.z());
        const bool on_peak = footprint.raw && (distance < 0.05F * footprint.radius + level.voxel ||
                                               density_fit(level, place) > density_fit(level, over_peak));
        if (!on_peak && !occlusion.has_plane(0)) continue;
        const Trial trial = occlusion.from(place);
        if (on_peak || (!footprint.raw && trial.hidden < kUsuallyHidden)) {
            return Viewpoint{place, trial.hidden < kMostHiddenInOneScan};
        }
        guesses.push_back(trial);
    }

    if (guesses.empty() && !footprint.raw && !occlusion.has_plane(kGroundRise)) return std::nullopt;
    Trial best = search(occlusion, pyramid, level, footprint);
    for (const Trial& guess : guesses) {
        if (guess.hidden > 1.5 * best.hidden + (footprint.raw ? kUsuallyHidden / 4 : kUsuallyHidden)) continue;
        best = guess;
        break;
    }
    return Viewpoint{best.place, best.hidden < kMostHiddenInOneScan};
}

}  // namespace gravreg
