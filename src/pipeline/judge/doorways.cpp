// Through a doorway, two scans share little but the walls that run past it. Door leaves and furniture then decide where
// along those the correlation peaks, and ICP stays there. What does fix the place is the empty space of the opening.
#include "pipeline/judge/doorways.hpp"

#include "base/parallel.hpp"
#include "pipeline/judge/evidence.hpp"
#include "pipeline/propose/correlate.hpp"
#include "pipeline/refine/icp.hpp"

namespace gravreg {
namespace {

// These bound the work. None of them enters a score.
constexpr float kExtent = 0.97F;
constexpr CorrelationEffort kInSight[] = {{64, 4, 800, 24, true}, {128, 4, 1200, 48, true}, {180, 4, 4000, 96, true}};

struct Sweep {
    float voxels;  ///< the step, and the grid that sets the tolerances
    int steps;     ///< each way
    std::size_t samples;
    std::size_t kept;
};
/// These span about the width of a door.
constexpr Sweep kWideSweeps[] = {{8, 3, 300, 6}, {4, 6, 200, 6}, {4, 6, 300, 6}};
constexpr Sweep kFineSweep{2, 2, 800, 2};

struct Swept {
    Shifted place;
    double score = -std::numeric_limits<double>::infinity();
};

Swept best_along(const Pair& pair, const Shifted& start, const Sweep& sweep) {
    const float step = sweep.voxels * pair.voxel;
    Swept best{start};
    for (int k = -sweep.steps; k <= sweep.steps; ++k) {
        const Pose pose = Eigen::Translation3d(static_cast<double>(k) * step * start.along) * start.pose;
        const double score = weigh(pair.moving.view(), pair.fixed.view(), pose, step, sweep.samples).score();
        if (score > best.score) best = {{pose, start.along}, score};
    }
    return best;
}

/// The best few that differ.
std::vector<Shifted> sweep_all(const Pair& pair, const std::vector<Shifted>& starts, const Sweep& sweep) {
    std::vector<Swept> all(starts.size());
    parallel_for(all.size(), pair.settings.threads, 1,
                 [&](std::size_t i) { all[i] = best_along(pair, starts[i], sweep); });
    std::stable_sort(all.begin(), all.end(), [](const Swept& a, const Swept& b) { return a.score > b.score; });
    std::vector<Shifted> kept;
    for (std::size_t i = 0; i < all.size() && kept.size() < sweep.kept; ++i) {
        const auto is_near = [&](const Shifted& better) {
            return separation(pair.moving.view(), better.pose, all[i].place.pose) < 2 * pair.voxel;
        };
        if (std::none_of(kept.begin(), kept.end(), is_near)) kept.push_back(all[i].place);
    }
    return kept;
}

}  // namespace

Proposal propose_through_doorways(const Request& request) {
    const Pair& pair = request.pair;
    if (!pair.moving.view().has_scanner || !pair.fixed.view().has_scanner) return {};
    const StageTimer timer(request.timings, "plan");
    const Verticals up = leaning_verticals(pair).value_or(Verticals{});
    std::vector<Shifted> places;
    for (const Hypothesis& hypothesis : correlate(pair, up, Relief::kWalls, kExtent, kInSight[request.effort])) {
        const float reach = std::max(hypothesis.reach, 4 * pair.voxel);
        if (const std::optional<Shifted> place = shift_across(pair, hypothesis.pose, reach)) places.push_back(*place);
    }
    places = sweep_all(pair, sweep_all(pair, places, kWideSweeps[request.effort]), kFineSweep);
    Proposal proposal;
    for (const Shifted& place : places) proposal.hypotheses.push_back({place.pose, 2 * pair.voxel, Source::kPlan});
    return proposal;
}

}  // namespace gravreg
