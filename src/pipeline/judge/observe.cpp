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

    /// Whether the other scanner could see this sample of the own scan.
    bool is_shared(const Sample& sample) const { return shared_[sample.reflector]; }

private:
    std::array<bool, 256> shared_{true};  ///< by the reflector's number; the first stands for real surfaces
};

bool is_seen_through(const Moved& moved, const RangeImage& free_space, float voxel) {
    const float clearance = free_space.clearance(moved.place);
    if (clearance < kThroughVoxels * voxel) return false;
    const Eigen::Vector3f ray = moved.place - free_space.viewpoint();
    const float range = ray.norm();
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

Observation observe_one(const Moved& moved, const View& onto, const Images& images, float voxel) {
    const bool through = onto.free_space && is_seen_through(moved, *onto.free_space, voxel);
    const Observation otherwise = through ? Observation::kSeenThrough : Observation::kUnobserved;
    if (onto.faces_away(moved.sample, moved.place, moved.normal)) return otherwise;
    const std::int32_t partner = onto.surface.index.nearest(moved.place);
    if (partner < 0 || !images.is_shared(onto.surface.samples[static_cast<std::size_t>(partner)])) return otherwise;
    const float range = onto.scanner() != nullptr ? (moved.place - onto.scanner()->viewpoint()).norm() : 0;
    const Observation near = compare(moved, onto.surface.samples[static_cast<std::size_t>(partner)], range, voxel);
    return near == Observation::kUnobserved ? otherwise : near;
}

}  // namespace

std::vector<Observation> observe(const View& from, const View& onto, const Pose& onto_from, float voxel,
                                 std::size_t count) {
    const Motion motion(onto_from);
    const Images of_from(from, onto, onto_from.inverse()), of_onto(onto, from, onto_from);
    std::vector<Observation> observations(std::min(count, from.surface.samples.size()), Observation::kUnobserved);
    for (std::size_t i = 0; i < observations.size(); ++i) {
        const Sample& sample = from.surface.samples[i];
        if (!of_from.is_shared(sample)) continue;
        observations[i] =
            observe_one({sample, motion(sample.point), motion.turn * sample.normal}, onto, of_onto, voxel);
        if (observations[i] == Observation::kSeenThrough &&
            (sample.reflector != 0 || from.may_be_image(sample.point))) {
            observations[i] = Observation::kUnobserved;
        }
    }
    return observations;
}

}  // namespace gravreg
