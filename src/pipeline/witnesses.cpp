#include "pipeline/witnesses.hpp"

namespace gravreg {
namespace {

/// Samples are one thing if they lie within this many voxels of each other, or in one plane.
constexpr float kThingVoxels = 10;
constexpr float kPlaneCosine = 0.9F;
constexpr float kPlaneVoxels = 1.5F;
constexpr float kPlaneSlope = 0.05F;  // allows for the error of a normal

/// Anything at all conflicts under a poor enough pose, so only the closest rivals are worth refuting.
constexpr std::size_t kMostCloseRivals = 3;
constexpr double kMostConflictIfClose = 0.24;  // twice what a trusted pose may have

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

std::vector<const Evidence*> close_rivals(const std::vector<Contender>& contenders, std::size_t which) {
    std::vector<const Evidence*> rivals;
    for (std::size_t k = 0; k < std::min(contenders.size(), kMostCloseRivals + 1); ++k) {
        const Evidence& evidence = contenders[k].evidence;
        if (k != which && (rivals.empty() || evidence.conflict() <= kMostConflictIfClose)) rivals.push_back(&evidence);
    }
    return rivals;
}

}  // namespace

Witnesses count_witnesses(const Pair& pair, const std::vector<Contender>& contenders, std::size_t which) {
    const Evidence& evidence = contenders[which].evidence;
    const std::vector<const Evidence*> rivals = close_rivals(contenders, which);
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
            const auto lands = [&](const Contender& c) { return c.evidence.structure[scan].fates[i] == Fate::kLands; };
            const auto conflicts = [&](const Evidence* e) { return e->structure[scan].fates[i] == Fate::kConflicts; };
            if (lands(contenders[which]) && std::any_of(rivals.begin(), rivals.end(), conflicts) &&
                std::count_if(contenders.begin(), contenders.end(), lands) == 1) {
                in_favour.add(surface.structure[i], motion);
            }
        }
    }
    return {in_favour.count(), against.count()};
}

}  // namespace gravreg
