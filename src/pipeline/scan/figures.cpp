#include "pipeline/scan/figures.hpp"

#include "base/statistics.hpp"

namespace gravreg {
namespace {

// In heights of the scanner, which stands about as high as a shoulder.
constexpr double kWidest = 0.55;
constexpr double kTallest = 1.55;
constexpr double kShortest = 0.8;
constexpr double kLeastInSight = 0.35;  // of one whose legs are hidden; its head is then about level with the scanner
constexpr double kLeastFromWall = 0.08;
constexpr double kWidestFlat = 0.18;

constexpr double kLevelCosine = 0.9;
constexpr double kFlatCosine = 0.95;  // between a patch's normals and their mean
constexpr double kResolved = 30;      // samples, that show whether a patch is flat

/// Of the samples of a patch, or of several, about the scanner.
struct Body {
    double count = 0;
    Eigen::Vector3d places = Eigen::Vector3d::Zero();  ///< these three are sums
    Eigen::Vector3d normals = Eigen::Vector3d::Zero();
    double plan_squares = 0;
    double bottom = INFINITY, top = -INFINITY;

    void add(const Body& other) {
        count += other.count;
        places += other.places;
        normals += other.normals;
        plan_squares += other.plan_squares;
        bottom = std::min(bottom, other.bottom);
        top = std::max(top, other.top);
    }

    Eigen::Vector3d centre() const { return places / count; }
    /// In plan. It is exact for a flat, upright face.
    double width() const {
        return std::sqrt(12 * std::max(plan_squares / count - centre().head<2>().squaredNorm(), 0.0));
    }
    bool is_level() const { return std::abs(normals.z()) > kLevelCosine * count; }
    /// Flat, and wider than any flat part of a person. From afar, everything is flat.
    bool is_a_board() const {
        return count > kResolved && normals.norm() > kFlatCosine * count && width() > kWidestFlat;
    }
    bool is_like_a_person() const {
        const double height = top - bottom;
        return width() < kWidest && height < kTallest &&
               (height > kShortest || (height > kLeastInSight && top > kShortest - 1 && top < kTallest - 1));
    }
};

std::optional<double> height_over_floor(const Surface& surface, const Eigen::Vector3f& scanner) {
    constexpr std::size_t kLeastSamples = 10;
    constexpr float kUnderfoot = 2;  // heights, from the tripod
    std::vector<float> depths;
    for (const Sample& sample : surface.samples) {
        const Eigen::Vector3f ray = sample.point - scanner;
        if (sample.solid && sample.normal.z() > kLevelCosine && ray.head<2>().norm() < -kUnderfoot * ray.z()) {
            depths.push_back(-ray.z());
        }
    }
    if (depths.size() < kLeastSamples) return std::nullopt;
    return quantile(std::move(depths), 0.5);
}

std::vector<Body> bodies_of_patches(const Surface& surface, const Eigen::Vector3f& scanner, double unit) {
    std::vector<Body> bodies(surface.patches);
    for (const Sample& sample : surface.samples) {
        const Eigen::Vector3d place = (sample.point - scanner).cast<double>() / unit;
        bodies[sample.patch].add(
            {1, place, sample.normal.cast<double>(), place.head<2>().squaredNorm(), place.z(), place.z()});
    }
    return bodies;
}

}  // namespace

void find_figures(Surface& surface, const Eigen::Vector3f& scanner) {
    const std::optional<double> unit = height_over_floor(surface, scanner);
    if (!unit) return;
    const std::vector<Body> patches = bodies_of_patches(surface, scanner, *unit);
    const auto is_part = [&](std::size_t patch) {
        return patches[patch].width() < kWidest && !patches[patch].is_level();
    };
    const std::vector<std::uint16_t> things = join_touching(surface, is_part);
    std::vector<Body> bodies(patches.size());
    for (std::size_t patch = 0; patch < patches.size(); ++patch) {
        if (is_part(patch)) bodies[things[patch]].add(patches[patch]);
    }
    std::vector<bool> is_figure(patches.size());
    for (std::size_t thing = 0; thing < bodies.size(); ++thing) {
        is_figure[thing] = bodies[thing].count > 0 && bodies[thing].is_like_a_person();
    }
    for (std::size_t patch = 0; patch < patches.size(); ++patch) {
        if (patches[patch].is_a_board()) is_figure[things[patch]] = false;
    }
    // The jamb of a door and the end of a cabinet lie behind the wide face that they touch. People stand before it.
    for (const auto& [a, b] : surface.touching) {
        if (is_part(a) == is_part(b)) continue;
        const std::uint16_t thing = things[is_part(a) ? a : b];
        const Body& wall = patches[is_part(a) ? b : a];
        if (!wall.is_level() &&
            wall.normals.normalized().dot(bodies[thing].centre() - wall.centre()) < kLeastFromWall) {
            is_figure[thing] = false;
        }
    }
    for (std::size_t thing = 0; thing < bodies.size(); ++thing) {
        if (is_figure[thing]) surface.figures.push_back(static_cast<std::uint32_t>(bodies[thing].count));
    }
    surface.in_figure.resize(patches.size());
    for (std::size_t patch = 0; patch < patches.size(); ++patch)
        surface.in_figure[patch] = is_figure[things[patch]] ? 1 : 0;
}

}  // namespace gravreg
