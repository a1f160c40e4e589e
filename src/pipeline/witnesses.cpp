#include "pipeline/witnesses.hpp"

namespace gravreg {
namespace {

/// Samples are one thing if they lie within this many voxels of each other, or in one plane.
constexpr float kThingVoxels = 10;
constexpr float kPlaneCosine = 0.9F;
constexpr float kPlaneVoxels = 1.5F;
constexpr float kPlaneSlope = 0.05F;  // allows for the error of a normal

constexpr std::size_t kMostThings = 100;

/// Keeps the first sample of each thing, in the fixed frame.
class Things {
public:
    explicit Things(float voxel) : voxel_(voxel) {}

    void add(Sample sample, const Motion& motion) {
        sample.point = motion(sample.point);
        sample.normal = motion.turn * sample.normal;
        const auto holds_it = [&](const Sample& first) {
            const Eigen::Vector3f offset = sample.point - first.point;
            return offset.norm() < kThingVoxels * voxel_ ||
                   (first.smooth && std::abs(first.normal.dot(sample.normal)) > kPlaneCosine &&
                    std::abs(first.normal.dot(offset)) < kPlaneVoxels * voxel_ + kPlaneSlope * offset.norm());
        };
        if (firsts_.size() < kMostThings && std::none_of(firsts_.begin(), firsts_.end(), holds_it)) {
            firsts_.push_back(sample);
        }
    }
    int count() const { return static_cast<int>(firsts_.size()); }

private:
    float voxel_;
    std::vector<Sample> firsts_;
};

bool singles_out(const std::vector<Contender>& contenders, std::size_t which, std::size_t scan, std::size_t sample) {
    bool refutes_a_rival = false;
    for (std::size_t k = 0; k < contenders.size(); ++k) {
        const Fate fate = contenders[k].evidence.structure[scan].fates[sample];
        if ((fate == Fate::kLands) != (k == which)) return false;
        refutes_a_rival = refutes_a_rival || fate == Fate::kConflicts;
    }
    return refutes_a_rival;
}

}  // namespace

Witnesses count_witnesses(const Pair& pair, const std::vector<Contender>& contenders, std::size_t which) {
    const Evidence& evidence = contenders[which].evidence;
    Things in_favour(pair.voxel);
    Things against(pair.voxel);
    for (std::size_t scan = 0; scan < 2; ++scan) {
        const Surface& surface = (scan == 0 ? pair.moving : pair.fixed).surface();
        const Motion motion(scan == 0 ? contenders[which].pose : Pose::Identity());
        const auto add_conflicts = [&](const Tally& tally, const std::vector<Sample>& samples) {
            for (std::size_t i = 0; i < tally.fates.size(); ++i) {
                if (tally.fates[i] == Fate::kConflicts) against.add(samples[i], motion);
            }
        };
        add_conflicts(evidence.structure[scan], surface.structure);
        add_conflicts(evidence.flat[scan], surface.flat);
        for (std::size_t i = 0; i < evidence.structure[scan].fates.size(); ++i) {
            if (singles_out(contenders, which, scan, i)) in_favour.add(surface.structure[i], motion);
        }
    }
    return {in_favour.count(), against.count()};
}

}  // namespace gravreg
