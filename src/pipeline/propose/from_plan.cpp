#include "base/parallel.hpp"
#include "pipeline/propose/correlate.hpp"

namespace gravreg {
namespace {

/// Far outskirts coarsen the cells, but stations that stand far apart share nothing else. So the last effort has them.
constexpr float kExtents[] = {0.97F, 0.97F, 0.99F};
constexpr float kGroundExtent = 0.7F;  // further out, ground is seen only in slivers
constexpr CorrelationEffort kEveryYaw[] = {{20, 0, 200, 8}, {32, 0, 1500, 48}, {56, 0, 3000, 96}};
/// Walls fix the yaw up to a few choices, and those few can have cells fine enough for the view through a doorway.
constexpr CorrelationEffort kWallYaws[] = {{96, 4, 600, 16}, {140, 8, 2400, 48}, {200, 8, 4000, 64}};
/// The far ends of a corridor coarsen the cells until its doors blur, so the near part has a search of its own.
constexpr float kNearExtent = 0.8F;
constexpr CorrelationEffort kNearWalls{64, 4, 300, 9};

/// Whether sloping ground makes up more of the scan than walls do.
bool is_open_ground(const ScanModel& scan) {
    constexpr std::size_t kCounted = 1000;
    constexpr float kFlatRise = 0.9996F, kWallRise = 0.5F;  // 1.6 and 60 degrees
    int lead = 0;
    for (std::size_t i = 0; i < std::min(scan.samples().size(), kCounted); ++i) {
        const Sample& sample = scan.samples()[i];
        const float rise = std::abs(sample.normal.z());
        if (sample.shape == Shape::kSmooth && rise < kFlatRise)
            lead += rise > kWallRise && sample.normal.z() > -kWallRise ? 1 : -2;
    }
    return lead > 0;
}

}  // namespace

Proposal propose_from_plan(const Request& request) {
    const StageTimer timer(request.timings, "plan");
    const Verticals up = leaning_verticals(request.pair).value_or(Verticals{});
    std::vector<std::pair<float, CorrelationEffort>> searches{{kExtents[request.effort], kWallYaws[request.effort]},
                                                              {kExtents[request.effort], kEveryYaw[request.effort]}};
    if (request.effort == 0) searches.emplace_back(kNearExtent, kNearWalls);
    std::vector<std::vector<Hypothesis>> found(searches.size());
    parallel_for(searches.size(), request.pair.settings.threads, 1, [&](std::size_t i) {
        found[i] = correlate(request.pair, up, Relief::kWalls, searches[i].first, searches[i].second);
    });
    Proposal proposal;
    for (const std::vector<Hypothesis>& some : found)
        proposal.hypotheses.insert(proposal.hypotheses.end(), some.begin(), some.end());
    return proposal;
}

Proposal propose_from_terrain(const Request& request) {
    if (!is_open_ground(request.pair.moving) && !is_open_ground(request.pair.fixed)) return {};
    const StageTimer timer(request.timings, "plan");
    return {correlate(request.pair, Verticals{}, Relief::kTerrain, kGroundExtent, kEveryYaw[request.effort]), nullptr};
}

}  // namespace gravreg
