// A corridor or a tunnel hardly resists a slide along its length, and ICP then stops anywhere.
#include <map>

#include "pipeline/judge/constants.hpp"
#include "pipeline/judge/rivals.hpp"
#include "pipeline/propose/screen.hpp"
#include "pipeline/refine/icp.hpp"

namespace gravreg {
namespace {

constexpr double kWeakShare = 0.03;  // of the overlap resists the slide: less is worth a sweep
constexpr std::size_t kMostFaces = 400;
constexpr std::size_t kMostShifts = 8;
constexpr float kFacingCosine = 0.8F;

/// A sample that faces along the axis, in the fixed frame. The samples of one patch share a weight of one.
struct Face {
    Eigen::Vector3f across;
    float along;
    float spacing;
    float weight;
    bool forward;
    std::uint16_t patch;
};

std::vector<Face> faces_of(const Surface& surface, const Pose& pose, const Eigen::Vector3f& axis) {
    const Motion motion(pose);
    std::vector<Face> faces;
    std::vector<float> counts(surface.patches);
    for (std::size_t i = 0; i < surface.samples.size() && faces.size() < kMostFaces; ++i) {
        const Sample& sample = surface.samples[i];
        const float facing = axis.dot(motion.turn * sample.normal);
        if (std::abs(facing) < kFacingCosine) continue;
        const Eigen::Vector3f place = motion(sample.point);
        faces.push_back({place - axis.dot(place) * axis, axis.dot(place), sample.spacing, 0, facing > 0, sample.patch});
        ++counts[sample.patch];
    }
    for (Face& face : faces) face.weight = 1 / counts[face.patch];
    return faces;
}

/// The shifts along the axis under which the most faces meet.
std::vector<float> sweep_faces(const Pair& pair, const Pose& pose, const Eigen::Vector3f& axis) {
    const float bin = judge::kDistinctVoxels * pair.voxel;
    const std::vector<Face> fixed = faces_of(pair.fixed.view().surface, Pose::Identity(), axis);
    std::map<long, Eigen::Vector2f> votes;  // the sums of weighted shifts, and of weights
    for (const Face& face : faces_of(pair.moving.view().surface, pose, axis)) {
        for (const Face& other : fixed) {
            const float reach = std::max(face.spacing, other.spacing);
            if (face.forward != other.forward || (face.across - other.across).squaredNorm() > reach * reach) continue;
            const float shift = other.along - face.along;
            // Two bins each, so that a peak on a bin's edge is not split.
            for (const long at : {std::lround(shift / bin - 0.5F), std::lround(shift / bin + 0.5F)}) {
                votes.try_emplace(at, 0, 0).first->second +=
                    std::min(face.weight, other.weight) * Eigen::Vector2f(shift, 1);
            }
        }
    }
    std::vector<std::pair<float, float>> peaks;
    peaks.reserve(votes.size());
    for (const auto& entry : votes) peaks.emplace_back(entry.second.y(), entry.second.x() / entry.second.y());
    std::sort(peaks.rbegin(), peaks.rend());
    std::vector<float> shifts;
    for (std::size_t i = 0; i < peaks.size() && shifts.size() < kMostShifts; ++i) {
        const auto near = [&](float shift) { return std::abs(shift - peaks[i].second) < 2 * bin; };
        if (std::none_of(shifts.begin(), shifts.end(), near)) shifts.push_back(peaks[i].second);
    }
    return shifts;
}

}  // namespace

Proposal propose_slides(const Request& request) {
    if (!request.leader) return {};
    const StageTimer timer(request.timings, "verify");
    const Pair& pair = request.pair;
    const std::optional<SoftMotion> soft = softest_motion(pair, *request.leader);
    if (!soft) return {};
    Proposal proposal;
    const auto add = [&](const Pose& motion) {
        proposal.hypotheses.push_back({motion * *request.leader, 2 * pair.voxel, Source::kSlide});
    };
    // Clear of the leader's own basin, so that only a free motion keeps its fit.
    const double push = 1.3 * judge::kBasinVoxels * pair.voxel;
    for (const double step : {push, -push}) add(small_motion(step * soft->mode.motion, soft->centre));
    // A stairwell is the same a storey higher, and a search in plan gives each place only one height.
    const Eigen::Vector3d& up = pair.fixed.view().apparent_up;
    for (const float shift : sweep_faces(pair, *request.leader, up.cast<float>())) {
        const Pose motion(Eigen::Translation3d(shift * up));
        if (scanners_see_each_other(pair, motion * *request.leader)) add(motion);
    }
    if (soft->mode.is_turn || soft->mode.ratio > kWeakShare) return proposal;
    const Eigen::Vector3d axis = soft->mode.motion.tail<3>().normalized();
    for (const float shift : sweep_faces(pair, *request.leader, axis.cast<float>()))
        add(Pose(Eigen::Translation3d(shift * axis)));
    return proposal;
}

}  // namespace gravreg
