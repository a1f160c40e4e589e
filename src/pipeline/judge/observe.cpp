// What one scan says of each sample of another.
#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/evidence.hpp"

namespace gravreg {
namespace {

using namespace judge;

/// A sample in the other scan's frame.
struct Moved {
    const Sample& sample;
    Eigen::Vector3f place;
    Eigen::Vector3f normal;
    Sight sight;  ///< from that scan's viewpoint
};

/// Two scanners in front of a mirror or a pane may see one image. But from behind it there is nothing to see, and a
/// room that lies there on the image of its twin proves nothing.
class Images {
public:
    Images(const View& own, const View& other, const Pose& own_from_other) {
        if (other.scanner() == nullptr) return;
        const Eigen::Vector4f scanner = Motion(own_from_other)(other.scanner()->viewpoint()).homogeneous();
        for (std::size_t k = 0; k < own.surface.reflectors.size(); ++k) {
            shared_[k + 1] = own.surface.reflectors[k].dot(scanner) > 0;
        }
    }

    /// Whether the other scanner could see this sample of the own scan, be it real or not.
    bool is_shared(const Sample& sample) const { return shared_[static_cast<std::size_t>(std::abs(sample.reflector))]; }
    bool is_hidden(const Sample& sample) const { return sample.is_image() && !is_shared(sample); }

private:
    std::array<bool, 129> shared_{true};  ///< by the reflector's number; the first stands for real surfaces
};

bool is_seen_through(const Moved& moved, const RangeImage& free_space, float voxel) {
    const float clearance = moved.sight.clearance(), range = moved.sight.range;
    if (clearance < kThroughVoxels * voxel) return false;
    const Eigen::Vector3f ray = moved.place - free_space.viewpoint();
    // A ray that grazes a surface runs far for each step that it gets behind it.
    const float incidence = moved.sample.shape == Shape::kSmooth ? std::abs(moved.normal.dot(ray)) / range : 1;
    return (clearance - kRangeError * range) * incidence >
           kThroughVoxels * voxel + kThicknesses * moved.sample.thickness;
}

/// Against the nearest sample of the other scan, which is `range` from its scanner.
Observation compare(const Moved& moved, const Sample& partner, float range, float voxel) {
    const Sample& sample = moved.sample;
    const Eigen::Vector3f offset = moved.place - partner.point;
    const bool smooth = sample.shape == Shape::kSmooth, partner_smooth = partner.shape == Shape::kSmooth;
    if (!smooth && !partner_smooth) {
        return offset.norm() < std::max(sample.spacing, partner.spacing) ? Observation::kHit : Observation::kUnobserved;
    }
    Eigen::Vector3f normal = smooth ? moved.normal : partner.normal;
    float thickness = smooth ? sample.thickness : partner.thickness;
    if (smooth && partner_smooth) {
        const float agreement = moved.normal.dot(partner.normal);
        if ((sample.sided && partner.sided ? agreement : std::abs(agreement)) < kSameFacingCosine) {
            return Observation::kUnobserved;
        }
        // Along the mean normal, the curvature between the two cancels.
        normal = (moved.normal + std::copysign(1.0F, agreement) * partner.normal).normalized();
        thickness = std::min(sample.thickness, partner.thickness);
    }
    if (std::abs(normal.dot(offset)) < kHitVoxels * voxel + kThicknesses * thickness + kAngleError * range) {
        return Observation::kHit;
    }
    return smooth && partner_smooth ? Observation::kNearMiss : Observation::kUnobserved;
}

/// Takes a step of samples through each look-up together, as those miss the cache.
class Observer {
public:
    static constexpr std::size_t kStep = 128;

    Observer(const View& from, const View& onto, const Pose& onto_from, float voxel)
        : from_(from),
          onto_(onto),
          motion_(onto_from),
          of_from_(from, onto, onto_from.inverse()),
          of_onto_(onto, from, onto_from),
          voxel_(voxel) {}

    /// Leaves alone what is not observed.
    void observe(const Sample* samples, std::size_t count, Observation* observations) {
        for (std::size_t i = 0; i < count; ++i) places_[i] = motion_(samples[i].point);
        if (onto_.free_space) onto_.free_space->look(places_.data(), count, sights_.data());
        std::size_t facing = 0;
        for (std::size_t i = 0; i < count; ++i) {
            if (of_from_.is_hidden(samples[i])) continue;
            const Moved moved{samples[i], places_[i], normals_[i] = motion_.turn * samples[i].normal, sights_[i]};
            const bool faces_away = onto_.faces_away(moved.sample, moved.place, moved.normal);
            if (conflicts(moved) || (faces_away && leaves_no_slab(moved))) observations[i] = Observation::kSeenThrough;
            asked_[facing] = moved.place;
            askers_[facing] = i;
            facing += faces_away ? 0 : 1;
        }
        onto_.surface.index.nearest(asked_.data(), facing, partners_.data());
        for (std::size_t k = 0; k < facing; ++k) {
            if (partners_[k] >= 0)
                __builtin_prefetch(&onto_.surface.samples[static_cast<std::size_t>(partners_[k])].normal);
        }
        for (std::size_t k = 0; k < facing; ++k) {
            if (partners_[k] < 0) continue;
            const Sample& partner = onto_.surface.samples[static_cast<std::size_t>(partners_[k])];
            if (of_onto_.is_hidden(partner)) continue;
            const std::size_t i = askers_[k];
            const Observation near = compare({samples[i], places_[i], normals_[i], sights_[i]}, partner,
                                             onto_.scanner() != nullptr ? sights_[i].range : 0, voxel_);
            if (near == Observation::kUnobserved) continue;
            const bool shared = of_from_.is_shared(samples[i]) && of_onto_.is_shared(partner);
            observations[i] = shared ? near : Observation::kUnobserved;
        }
    }

private:
    /// Nothing can contradict an image.
    bool conflicts(const Moved& moved) const {
        return onto_.free_space && is_seen_through(moved, *onto_.free_space, voxel_) && !moved.sample.is_image() &&
               !from_.may_be_image(moved.sample.point);
    }

    /// Laid on a ceiling, a floor hides all else, and the feet of its walls land on the tops of those below. But a wall
    /// may be a mere sheet, and a floor may not.
    bool leaves_no_slab(const Moved& moved) const {
        if (!moved.sample.solid || std::abs(moved.normal.z()) < kSameFacingCosine || moved.sample.is_image())
            return false;
        // Ground that is grazed can be given the wrong side.
        if (moved.normal.dot(moved.place - onto_.scanner()->viewpoint()) < kSteepSine * moved.sight.range) return false;
        const std::int32_t nearest = onto_.surface.index.nearest(moved.place);
        if (nearest < 0) return false;
        const Sample& partner = onto_.surface.samples[static_cast<std::size_t>(nearest)];
        return partner.solid && partner.sided && moved.normal.dot(partner.normal) < -kSameFacingCosine &&
               std::abs(moved.normal.dot(moved.place - partner.point)) < kHitVoxels * voxel_;
    }

    const View& from_;
    const View& onto_;
    Motion motion_;
    Images of_from_, of_onto_;
    float voxel_;
    std::array<Eigen::Vector3f, kStep> places_, normals_;
    std::array<Sight, kStep> sights_{};
    std::array<Eigen::Vector3f, kStep> asked_;  ///< the places of those that face the other scanner
    std::array<std::size_t, kStep> askers_{};
    std::array<std::int32_t, kStep> partners_{};
};

}  // namespace

std::vector<Observation> observe(const View& from, const View& onto, const Pose& onto_from, float voxel,
                                 std::size_t count) {
    Observer observer(from, onto, onto_from, voxel);
    std::vector<Observation> observations(std::min(count, from.surface.samples.size()), Observation::kUnobserved);
    for (std::size_t first = 0; first < observations.size(); first += Observer::kStep) {
        observer.observe(&from.surface.samples[first], std::min(Observer::kStep, observations.size() - first),
                         &observations[first]);
    }
    return observations;
}

}  // namespace gravreg
