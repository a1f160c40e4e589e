#include "pipeline/scan/patches.hpp"

#include <numeric>

#include "kernels/eigen3.h"

namespace gravreg {
namespace {

constexpr auto kNoPatch = static_cast<std::uint16_t>(kMostPatches);
constexpr float kSamePlaneCosine = 0.9F;
/// A clump of clutter is about a tree's crown or a person: this many spacings from its first sample.
constexpr float kClumpSpacings = 8;

/// The best plane through the points added so far.
class GrowingPlane {
public:
    explicit GrowingPlane(const Sample& seed) : origin_(seed.point), centre_(seed.point), normal_(seed.normal) {}

    void add(const Eigen::Vector3f& point) {
        const Eigen::Vector3d offset = (point - origin_).cast<double>();
        sum_ += offset;
        squares_ += offset * offset.transpose();
        ++count_;
        if (count_ >= kFirstFit && (count_ & (count_ - 1)) == 0) fit();
    }

    void fit() {
        if (count_ < kFirstFit) return;
        const Eigen::Vector3d mean = sum_ / count_;
        const Eigen::Matrix3d c = squares_ / count_ - mean * mean.transpose();
        const double covariance[6] = {c(0, 0), c(0, 1), c(0, 2), c(1, 1), c(1, 2), c(2, 2)};
        double values[3];
        gk_eigenvalues(covariance, values);
        centre_ = origin_ + mean.cast<float>();
        Eigen::Vector3d axis;
        gk_eigenvector(covariance, values[0], axis.data());
        const float agreement = normal_.dot(axis.cast<float>());
        // Points along one line leave the fit free to turn; the seed's normal is then the better one.
        if (std::abs(agreement) > kSamePlaneCosine) normal_ = std::copysign(1.0F, agreement) * axis.cast<float>();
    }

    bool touches(const Sample& sample, float tolerance) const {
        return std::abs(normal_.dot(sample.point - centre_)) < tolerance + sample.thickness;
    }
    bool holds(const Sample& sample, float tolerance) const {
        const float agreement = normal_.dot(sample.normal);
        return (sample.sided ? agreement : std::abs(agreement)) > kSamePlaneCosine && touches(sample, tolerance);
    }
    int count() const { return count_; }

private:
    static constexpr int kFirstFit = 8;

    Eigen::Vector3f origin_;
    Eigen::Vector3f centre_;
    Eigen::Vector3f normal_;
    Eigen::Vector3d sum_ = Eigen::Vector3d::Zero();
    Eigen::Matrix3d squares_ = Eigen::Matrix3d::Zero();
    int count_ = 0;
};

struct Patch {
    std::uint32_t seed;
    GrowingPlane plane;
};

/// Floods from the seed. A plane takes the rough samples of its rim too, but does not spread through them.
Patch grow(Surface& surface, std::uint32_t seed, std::uint16_t number, float tolerance) {
    std::vector<Sample>& samples = surface.samples;
    const Sample first = samples[seed];
    Patch patch{seed, GrowingPlane(first)};
    std::vector<std::uint32_t> queue{seed};
    std::vector<std::uint32_t> neighbours;
    const std::size_t first_touch = surface.touching.size();
    samples[seed].patch = number;
    for (std::size_t next = 0; next < queue.size(); ++next) {
        patch.plane.add(samples[queue[next]].point);
        surface.index.within(samples[queue[next]].point, neighbours);
        for (const std::uint32_t i : neighbours) {
            Sample& sample = samples[i];
            if (sample.patch != kNoPatch) {
                const std::array<std::uint16_t, 2> both{sample.patch, number};
                const auto own = surface.touching.begin() + static_cast<std::ptrdiff_t>(first_touch);
                if (sample.patch != number && std::find(own, surface.touching.end(), both) == surface.touching.end()) {
                    surface.touching.push_back(both);
                }
                continue;
            }
            if (first.shape == Shape::kSmooth && sample.shape != Shape::kSmooth) {
                if (patch.plane.touches(sample, tolerance)) sample.patch = number;
            } else if (first.shape == Shape::kSmooth
                           ? patch.plane.holds(sample, tolerance)
                           : (sample.point - first.point).norm() < kClumpSpacings * first.spacing) {
                sample.patch = number;
                queue.push_back(i);
            }
        }
    }
    patch.plane.fit();
    return patch;
}

/// Each patch joins the plane of the first larger one that it lies in.
std::vector<std::uint16_t> planes_of(const Surface& surface, const std::vector<Patch>& patches, float tolerance) {
    constexpr std::size_t kMostJoined = 200;  // the largest planes; smaller ones are too uncertain to extend
    std::vector<std::uint32_t> order(patches.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) {
        return patches[a].plane.count() > patches[b].plane.count();
    });
    std::vector<std::uint16_t> planes(patches.size());
    std::vector<std::uint32_t> founders;
    std::uint16_t count = 0;
    for (const std::uint32_t k : order) {
        const Sample& seed = surface.samples[patches[k].seed];
        const auto lies_in = [&](std::uint32_t founder) {
            const GrowingPlane& plane = patches[founder].plane;
            return seed.shape == Shape::kSmooth ? plane.holds(seed, tolerance)
                                                : seed.shape != Shape::kRough && plane.touches(seed, 0.25F * tolerance);
        };
        const auto found = std::find_if(founders.begin(), founders.end(), lies_in);
        planes[k] = found != founders.end() ? planes[*found] : count++;
        if (found == founders.end() && seed.shape == Shape::kSmooth && founders.size() < kMostJoined) {
            founders.push_back(k);
        }
    }
    return planes;
}

}  // namespace

void find_patches(Surface& surface, float voxel) {
    std::vector<Sample>& samples = surface.samples;
    std::vector<std::pair<float, std::uint32_t>> seeds(samples.size());  // the flattest first, and clutter last
    for (std::uint32_t i = 0; i < samples.size(); ++i) {
        samples[i].patch = kNoPatch;
        seeds[i] = {samples[i].shape == Shape::kSmooth ? samples[i].thickness / samples[i].spacing : INFINITY, i};
    }
    std::sort(seeds.begin(), seeds.end());
    const float tolerance = voxel / 2;
    std::vector<Patch> patches;
    for (const auto& [roughness, seed] : seeds) {
        if (samples[seed].patch != kNoPatch) continue;
        patches.push_back(grow(surface, seed, static_cast<std::uint16_t>(patches.size()), tolerance));
    }
    const std::vector<std::uint16_t> planes = planes_of(surface, patches, tolerance);
    for (Sample& sample : samples) sample.plane = planes[sample.patch];
    surface.patches = patches.size();
    surface.planes = planes.empty() ? 0 : 1U + *std::max_element(planes.begin(), planes.end());
}

}  // namespace gravreg
