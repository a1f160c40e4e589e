#include "pipeline/scan/sampling.hpp"

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "kernels/eigen3.h"
#include "pipeline/scan/patches.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostSamples = 24000;
constexpr int kLeastNeighbours = 5;
constexpr int kWidenings = 4;
/// Ratios of a neighbourhood's eigenvalues: the least to their sum, and the middle one to the largest.
constexpr double kMostRoughness = 0.03;
constexpr double kLeastWidth = 0.1;
/// Of the usual returns in a voxel at that range: about what a surface gets at two degrees from edge-on.
constexpr float kLeastReturns = 1.0F / 32;
constexpr float kUprightCosine = 0.94F;  // 20 degrees

/// Tries wider neighbourhoods where the scan is sparse, or is only a ring of a spinning sensor.
void describe(const Pyramid& pyramid, const Eigen::Vector3f& viewpoint, Sample& sample) {
    float voxel = pyramid.at(sample.spacing / 2).voxel;
    for (int widening = 0; widening < kWidenings; ++widening, voxel *= 2) {
        const Level& level = pyramid.at(voxel);
        gk_spread spread;
        level.index->kernels().spread(&level.index->raw(), sample.point.data(), 2 * level.voxel, &spread);
        if (spread.count < kLeastNeighbours - 1) continue;
        double values[3];
        gk_eigenvalues(spread.covariance, values);
        Eigen::Vector3d axis;
        if (values[1] < kLeastWidth * values[2]) {
            gk_eigenvector(spread.covariance, values[2], axis.data());
            if (std::abs(axis.z()) < kUprightCosine) continue;
            sample.normal << (viewpoint - sample.point).head<2>(), 0;
            sample.normal = sample.normal.isZero(0) ? Eigen::Vector3f::UnitX() : sample.normal.normalized();
            sample.thickness = static_cast<float>(std::sqrt(std::max(values[1], 0.0)));
            sample.shape = Shape::kPole;
            return;
        }
        if (spread.count < kLeastNeighbours) continue;
        gk_eigenvector(spread.covariance, values[0], axis.data());
        sample.normal = axis.cast<float>();
        sample.thickness = static_cast<float>(std::sqrt(std::max(values[0], 0.0)));
        const bool smooth = values[0] < kMostRoughness * (values[0] + values[1] + values[2]);
        sample.shape = smooth ? Shape::kSmooth : Shape::kRough;
        sample.solid = smooth;
        return;
    }
}

void face_scanner(const Eigen::Vector3f& viewpoint, Sample& sample) {
    const float facing = sample.normal.dot((viewpoint - sample.point).normalized());
    if (facing < 0) sample.normal = -sample.normal;
    sample.sided = sample.shape == Shape::kSmooth && std::abs(facing) > kLeastSidedCosine;
    // Far ground is edge-on too, but it is no edge's doing.
    sample.solid = sample.sided || (sample.solid && std::abs(sample.normal.z()) > kUprightCosine);
}

/// The finest bands that hold about kMostSamples voxels or fewer.
std::vector<Band> choose_bands(const Pyramid& pyramid, const std::optional<Eigen::Vector3f>& scanner) {
    constexpr std::size_t kCounted = 1024;
    if (!scanner) return pyramid.bands(0, pyramid.with_at_most(2 * kMostSamples).voxel);
    for (int step = 0;; ++step) {
        const float angle = std::pow(1.2F, static_cast<float>(step)) / 128;
        std::vector<Band> bands = pyramid.bands(angle, pyramid.surface().voxel);
        double total = 0;
        for (const Band& band : bands) {
            const Points& points = band.level->points;
            const std::size_t stride = 1 + points.size() / kCounted;
            for (std::size_t i = 0; i < points.size(); i += stride) {
                total += band.holds(points[i] - *scanner, 0) ? static_cast<double>(stride) : 0;
            }
        }
        if (total <= kMostSamples || angle > 1) return bands;
    }
}

/// A ray that an edge splits ends between the edge and what lies behind. In a dense scan those false points join up to
/// veils, which pass for surfaces but for their few returns: in one band, all real ones get about as many.
std::vector<std::uint32_t> surface_voxels(const Band& band, const Eigen::Vector3f& viewpoint, bool from_scanner) {
    const Level& level = *band.level;
    std::vector<std::uint32_t> ids;
    std::vector<float> returns;
    for (std::uint32_t id = 0; id < level.points.size(); ++id) {
        if (!band.holds(level.points[id] - viewpoint, 0)) continue;
        ids.push_back(id);
        returns.push_back(level.counts[id]);
    }
    const float least = from_scanner ? kLeastReturns * quantile(std::move(returns), 0.5) : 0;
    ids.erase(std::remove_if(ids.begin(), ids.end(), [&](std::uint32_t id) { return level.counts[id] < least; }),
              ids.end());
    return ids;
}

/// A sample comes the later, the larger its plane; and clutter, which lands on clutter under many poses, later still.
void order_samples(Surface& surface) {
    constexpr float kSmallPlane = 30;
    constexpr float kClutterDelay = 8;
    std::vector<float> sizes(surface.planes);
    for (const Sample& sample : surface.samples) ++sizes[sample.plane];
    const std::size_t count = surface.samples.size();
    const SpreadOrder order(count);
    std::vector<std::pair<float, std::uint32_t>> turns(count);
    for (std::size_t i = 0; i < count; ++i) {
        const Sample& sample = surface.samples[order[i]];
        const float delay = sample.shape == Shape::kSmooth || sample.shape == Shape::kPole ? 1 : kClutterDelay;
        turns[i] = {static_cast<float>(i + 1) * delay * std::sqrt(sizes[sample.plane] + kSmallPlane),
                    static_cast<std::uint32_t>(order[i])};
    }
    std::sort(turns.begin(), turns.end());
    std::vector<Sample> ordered(count);
    for (std::size_t i = 0; i < count; ++i) ordered[i] = surface.samples[turns[i].second];
    surface.samples = std::move(ordered);
}

}  // namespace

Surface sample_surface(const Pyramid& pyramid, const std::optional<Eigen::Vector3f>& scanner, bool portable,
                       int threads) {
    const Eigen::Vector3f viewpoint = scanner.value_or(Eigen::Vector3f::Zero());
    std::vector<std::pair<const Level*, std::uint32_t>> voxels;
    for (const Band& band : choose_bands(pyramid, scanner)) {
        for (const std::uint32_t id : surface_voxels(band, viewpoint, scanner.has_value())) {
            if (voxels.size() < kMostPatches) voxels.emplace_back(band.level, id);
        }
    }
    Surface surface;
    surface.samples.resize(voxels.size());
    parallel_for(voxels.size(), threads, 1024, [&](std::size_t i) {
        const auto& [level, id] = voxels[i];
        Sample& sample = surface.samples[i];
        sample = {pyramid.point_on_surface(*level, id), {0, 0, 0}, level->voxel, 0, 0, 0, Shape::kLone, false, false};
        describe(pyramid, viewpoint, sample);
        if (scanner) face_scanner(viewpoint, sample);
    });
    surface.index = SampleIndex(surface.samples, viewpoint, portable);
    find_patches(surface, pyramid.surface().voxel);
    order_samples(surface);
    surface.index = SampleIndex(surface.samples, viewpoint, portable);
    return surface;
}

}  // namespace gravreg
