#include "pipeline/propose/correlate.hpp"

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "pipeline/propose/screen.hpp"
#include "pipeline/propose/wall_yaws.hpp"

namespace gravreg {
namespace {

constexpr float kTurn = static_cast<float>(360 * kDegree);
constexpr float kMostRadiusRatio = 5;  // bounds the grid of shifts when the fixed scan is much the larger
constexpr std::size_t kFloorSamples = 150;
constexpr int kLeastPeaksPerYaw = 48;

std::vector<gk_plan_peak> best_distinct(std::vector<gk_plan_peak> peaks, float cell, float radius, std::size_t most) {
    std::stable_sort(peaks.begin(), peaks.end(), [](const auto& a, const auto& b) { return a.score > b.score; });
    std::vector<gk_plan_peak> kept;
    for (const gk_plan_peak& peak : peaks) {
        if (peak.score == 0 || kept.size() == most) break;
        const auto near = [&](const gk_plan_peak& better) {
            const float x = peak.x - better.x;
            const float y = peak.y - better.y;
            return x * x + y * y < 9 * cell * cell &&
                   std::abs(std::remainder(peak.yaw - better.yaw, kTurn)) * radius < 5 * cell;
        };
        if (std::none_of(kept.begin(), kept.end(), near)) kept.push_back(peak);
    }
    return kept;
}

/// The floors and ceilings of the two scans, from which a pose in plan gets its height.
class Floors {
public:
    Floors(const PlanView& moving, const PlanView& fixed, float cell)
        : grid_(1.5F * fixed.radius(), cell), heights_(grid_.size(), {INFINITY, -INFINITY}), window_(cell / 3) {
        for (const Sample& sample : fixed.level_samples()) {
            const int at = grid_.cell_of(sample.point);
            if (at < 0) continue;
            auto& [floor, ceiling] = heights_[at];
            if (is_ceiling(sample)) {
                ceiling = std::max(ceiling, sample.point.z());
            } else {
                floor = std::min(floor, sample.point.z());
            }
        }
        if (!moving.level_samples().empty() && !fixed.level_samples().empty()) {
            usual_step_ = usual_floor(fixed) - usual_floor(moving);
        }
        // One for each cell, so that the ground around the scanner, where samples crowd, does not decide alone.
        const PlanGrid own(1.5F * moving.radius(), cell);
        std::vector<std::array<const Sample*, 2>> outermost(own.size());
        for (const Sample& sample : moving.level_samples()) {
            const int at = own.cell_of(sample.point);
            if (at < 0) continue;
            const bool ceiling = is_ceiling(sample);
            const Sample*& kept = outermost[at][ceiling ? 1 : 0];
            if (kept == nullptr || (sample.point.z() > kept->point.z()) == ceiling) kept = &sample;
        }
        for (const Sample& sample : moving.level_samples()) {
            const int at = own.cell_of(sample.point);
            if (at >= 0 && outermost[at][is_ceiling(sample) ? 1 : 0] == &sample) moving_.push_back(&sample);
        }
    }

    struct Rise {
        float height;     ///< the commonest step from the moved surfaces up to the fixed ones
        float agreement;  ///< the share of steps that are about that
    };

    /// `pose` joins the plans.
    std::optional<Rise> rise(const Pose& pose) const {
        const Motion motion(pose);
        std::vector<float> steps;
        for (std::size_t i = 0; i < moving_.size(); i += 1 + moving_.size() / kFloorSamples) {
            const Eigen::Vector3f place = motion(moving_[i]->point);
            const int at = grid_.cell_of(place);
            const float height = at < 0 ? INFINITY : heights_[at][is_ceiling(*moving_[i]) ? 1 : 0];
            if (std::isfinite(height)) steps.push_back(height - place.z());
        }
        // Where the scans share hardly any ground, that under the one scanner is about as high as that under the other.
        if (usual_step_) steps.insert(steps.end(), kUsualStepVotes, *usual_step_);
        std::sort(steps.begin(), steps.end());
        std::optional<Rise> best;
        for (std::size_t low = 0, high = 0, most = 0; high < steps.size(); ++high) {
            while (steps[high] - steps[low] > window_) ++low;
            if (high - low + 1 <= most) continue;
            most = high - low + 1;
            best = Rise{steps[(low + high) / 2], static_cast<float>(most) / static_cast<float>(steps.size())};
        }
        return best;
    }

private:
    static bool is_ceiling(const Sample& sample) { return sample.sided && sample.normal.z() < 0; }

    static float usual_floor(const PlanView& plan) {
        std::vector<float> heights;
        for (const Sample& sample : plan.level_samples()) {
            if (!is_ceiling(sample)) heights.push_back(sample.point.z());
        }
        return quantile(std::move(heights), 0.3);
    }

    static constexpr std::size_t kUsualStepVotes = 3;

    std::optional<float> usual_step_;
    PlanGrid grid_;
    std::vector<std::array<float, 2>> heights_;  ///< the lowest floor and the highest ceiling
    std::vector<const Sample*> moving_;
    float window_;
};

}  // namespace

std::vector<Hypothesis> correlate(const Pair& pair, const Verticals& up, Relief relief, float extent,
                                  const CorrelationEffort& effort) {
    const PlanView moving(pair.moving.view(), up.moving, relief, extent);
    const PlanView fixed(pair.fixed.view(), up.fixed, relief, extent);
    const float cell =
        std::max({moving.radius() / effort.cells, fixed.radius() / (kMostRadiusRatio * effort.cells), pair.voxel});
    const bool sides_known = pair.moving.view().has_scanner && pair.fixed.view().has_scanner;
    const std::vector<gk_wall> source = moving.elements(cell, !sides_known);
    const std::vector<gk_wall> target = fixed.elements(cell, false);
    if (source.empty() || target.empty()) return {};

    std::vector<float> yaws;
    if (effort.wall_yaws > 0) {
        yaws = wall_yaws(moving.steep_samples(), fixed.steep_samples(), !sides_known, effort.wall_yaws);
    } else {
        // From one yaw to the next, the rim moves by a cell and a half.
        const int count = std::max(60, static_cast<int>(kTurn * moving.radius() / (1.5F * cell)));
        for (int i = 0; i < count; ++i) yaws.push_back(kTurn * static_cast<float>(i) / static_cast<float>(count));
    }
    if (yaws.empty()) return {};
    const int per_yaw = std::max(kLeastPeaksPerYaw, static_cast<int>(effort.peaks / yaws.size()));
    std::vector<gk_plan_peak> peaks(yaws.size() * static_cast<std::size_t>(per_yaw));
    require_memory(gk_plan_vote(source.data(), source.size(), target.data(), target.size(), cell, yaws.data(),
                                yaws.size(), per_yaw, pair.settings.threads, peaks.data()));
    if (effort.wall_yaws == 0) peaks = best_distinct(std::move(peaks), cell, moving.radius(), effort.peaks);

    const Floors floors(moving, fixed, cell);
    const Source found_by = relief == Relief::kWalls ? Source::kPlan : Source::kTerrain;
    std::vector<Screened> all(peaks.size(), {{Pose::Identity(), 1.5F * cell, found_by}, 0});
    parallel_for(peaks.size(), pair.settings.threads, 16, [&](std::size_t i) {
        const gk_plan_peak& peak = peaks[i];
        Pose in_plan(Eigen::Translation3d(peak.x, peak.y, 0) * Eigen::AngleAxisd(peak.yaw, Eigen::Vector3d::UnitZ()));
        const std::optional<Floors::Rise> rise = floors.rise(in_plan);
        if (!rise || peak.score == 0) return;
        in_plan.translation().z() = rise->height;
        all[i].hypothesis.pose = fixed.from_local().inverse() * in_plan * moving.from_local();
        if (effort.in_sight && !scanners_see_each_other(pair, all[i].hypothesis.pose)) return;
        // Slopes agree by chance far more often than walls do, and then their heights do not.
        all[i].merit = relief == Relief::kTerrain ? peak.score * std::pow(rise->agreement, 4.0F) : peak.score;
    });
    return screen(pair, std::move(all), effort.kept);
}

}  // namespace gravreg
