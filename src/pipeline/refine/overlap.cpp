#include "pipeline/refine/overlap.hpp"

#include "base/statistics.hpp"

namespace gravreg {
namespace {

double share_near(const ScanModel& from, const ScanModel& onto, const Pose& pose, float voxel) {
    constexpr std::size_t kSamples = 2000;
    const Points& points = from.pyramid().at(voxel).points;
    const Level& level = onto.pyramid().at(voxel);
    const SpreadOrder order(points.size());
    const Motion motion(pose);
    const std::size_t count = std::min(points.size(), kSamples);
    double near = 0;
    for (std::size_t i = 0; i < count; ++i)
        near += level.index->nearest(motion(points[order[i]]), 2 * level.voxel) ? 1 : 0;
    return count > 0 ? near / static_cast<double>(count) : 0;
}

}  // namespace

double overlap_share(const Pair& pair, const Pose& pose) {
    return std::max(share_near(pair.moving, pair.fixed, pose, pair.voxel),
                    share_near(pair.fixed, pair.moving, pose.inverse(), pair.voxel));
}

}  // namespace gravreg
