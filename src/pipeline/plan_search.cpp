#include "pipeline/plan_search.hpp"

#include "kernels/plan_vote.h"
#include "pipeline/parallel.hpp"
#include "pipeline/statistics.hpp"

namespace gravreg {
namespace {

constexpr float kTurn = static_cast<float>(360 * kDegree);
constexpr int kFacingSectors = 12;
constexpr float kMostRadiusRatio = 5;  // bounds the grid of shifts when the fixed scan is much the larger
constexpr std::size_t kFloorPoints = 20000;
constexpr std::size_t kFloorSamples = 250;
constexpr std::size_t kScreenedSamples = 200;
constexpr float kAccidentalConflicts = 0.01F;

/// A scan levelled and centred on its structure.
struct Plan {
    Pose from_local = Pose::Identity();
    float radius = 0;  ///< holds all but the outskirts of the structure
};

Plan plan_of(const ScanModel& scan, const Eigen::Vector3d& up) {
    Plan plan;
    const Eigen::Vector3d halfway = (up + Eigen::Vector3d::UnitZ()).normalized();
    const Eigen::Vector3d axis = up.cross(halfway);
    plan.from_local.linear() = Eigen::Quaterniond(up.dot(halfway), axis.x(), axis.y(), axis.z()).toRotationMatrix();
    const std::vector<Sample>& samples = scan.surface().structure;
    std::vector<float> values(samples.size());
    for (int k = 0; k < 2; ++k) {
        const Motion level(plan.from_local);
        for (std::size_t i = 0; i < samples.size(); ++i) values[i] = level(samples[i].point)[k];
        plan.from_local.translation()[k] = -(quantile(values, 0.05) + quantile(values, 0.95)) / 2;
    }
    const Motion centred(plan.from_local);
    for (std::size_t i = 0; i < samples.size(); ++i) values[i] = centred(samples[i].point).head<2>().norm();
    plan.radius = quantile(values, 0.97);
    return plan;
}

/// One wall for each plan cell and way of facing. Clutter faces every way, so a cell's walls share a weight of one.
std::vector<gk_wall> walls_of(const ScanModel& scan, const Plan& plan, float cell, bool both_sides) {
    struct Sum {
        Eigen::Vector2f place = Eigen::Vector2f::Zero();
        Eigen::Vector2f normal = Eigen::Vector2f::Zero();
        float count = 0;
    };
    std::map<std::pair<int, int>, std::array<Sum, kFacingSectors>> cells;
    const Motion motion(plan.from_local);
    for (const Sample& sample : scan.surface().structure) {
        const Eigen::Vector2f place = motion(sample.point).head<2>();
        if (place.norm() > plan.radius) continue;
        const Eigen::Vector2f normal = (motion.turn * sample.normal).head<2>();
        auto& sectors =
            cells[{static_cast<int>(std::floor(place.x() / cell)), static_cast<int>(std::floor(place.y() / cell))}];
        for (int side = 0; side < (both_sides ? 2 : 1); ++side) {
            const Eigen::Vector2f facing = side == 0 ? normal : -normal;
            const float turns = std::atan2(facing.y(), facing.x()) / kTurn + 1;
            Sum& sum = sectors[static_cast<std::size_t>(std::lround(turns * kFacingSectors)) % kFacingSectors];
            sum = {sum.place + place, sum.normal + facing, sum.count + 1};
        }
    }
    std::vector<gk_wall> walls;
    for (const auto& entry : cells) {
        float total = 0;
        for (const Sum& sum : entry.second) total += sum.count / (both_sides ? 2.0F : 1.0F);
        for (const Sum& sum : entry.second) {
            if (sum.count == 0) continue;
            const float facing = std::atan2(sum.normal.y(), sum.normal.x());
            walls.push_back({sum.place.x() / sum.count, sum.place.y() / sum.count, facing < 0 ? facing + kTurn : facing,
                             sum.count / (total + 1)});
        }
    }
    std::stable_sort(walls.begin(), walls.end(),
                     [](const gk_wall& a, const gk_wall& b) { return a.facing < b.facing; });
    return walls;
}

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

/// The lowest surfaces of the two scans, from which a pose in plan gets its height.
class Floors {
public:
    Floors(const Pair& pair, float cell) : fixed_(floor_of(pair.fixed, cell)), window_(cell / 2) {
        const Level& level = pair.moving.pyramid().with_at_most(kFloorPoints);
        const FloorPlan own = floor_of(pair.moving, cell);
        const SpreadOrder order(level.points.size());
        for (std::size_t i = 0; i < level.points.size() && moving_.size() < kFloorSamples; ++i) {
            const Eigen::Vector3f& point = level.points[order[i]];
            if (own.floor_at(point) == point.z()) moving_.push_back(point);
        }
    }

    /// The commonest step from the moved floor up to the fixed one.
    std::optional<float> rise(const Pose& pose) const {
        const Motion motion(pose);
        std::vector<float> steps;
        for (const Eigen::Vector3f& point : moving_) {
            const Eigen::Vector3f place = motion(point);
            if (const std::optional<float> floor = fixed_.floor_at(place)) steps.push_back(*floor - place.z());
        }
        std::sort(steps.begin(), steps.end());
        std::optional<float> best;
        for (std::size_t low = 0, high = 0, most = 0; high < steps.size(); ++high) {
            while (steps[high] - steps[low] > window_) ++low;
            if (high - low + 1 <= most) continue;
            most = high - low + 1;
            best = steps[(low + high) / 2];
        }
        return best;
    }

private:
    static FloorPlan floor_of(const ScanModel& scan, float cell) {
        return {scan.pyramid().with_at_most(kFloorPoints).points, cell};
    }

    FloorPlan fixed_;
    Points moving_;
    float window_;
};

/// The share of one scan's structure that lies in the other's free space, even if it is moved by `slack` either way.
float share_in_the_open(const ScanModel& from, const ScanModel& onto, const Pose& pose, float slack) {
    const Sight* sight = onto.sight();
    const std::size_t count = std::min(from.surface().structure.size(), kScreenedSamples);
    if (sight == nullptr || count == 0) return 0;
    const Motion motion(pose);
    float open = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const Eigen::Vector3f place = motion(from.surface().structure[i].point);
        if (!sight->sees_through(place, slack)) continue;
        const Eigen::Vector3f aside = slack * Eigen::Vector3f::UnitZ().cross(place - sight->scanner()).normalized();
        if (sight->sees_through(place + aside, slack) && sight->sees_through(place - aside, slack)) ++open;
    }
    return open / static_cast<float>(count);
}

}  // namespace

std::vector<Guess> search_plan(const Pair& pair, const PlanEffort& effort, const Verticals& up) {
    const float cells = effort.cells;
    const Plan moving = plan_of(pair.moving, up.moving);
    const Plan fixed = plan_of(pair.fixed, up.fixed);
    const float cell = std::max({moving.radius / cells, fixed.radius / (kMostRadiusRatio * cells), pair.voxel});
    const bool sides_known = both_scanners_known(pair);
    const std::vector<gk_wall> source = walls_of(pair.moving, moving, cell, !sides_known);
    const std::vector<gk_wall> target = walls_of(pair.fixed, fixed, cell, false);

    // From one yaw to the next, the rim moves by a cell and a half.
    const int yaws = std::max(60, static_cast<int>(kTurn * moving.radius / (1.5F * cell)));
    std::vector<gk_plan_peak> peaks(static_cast<std::size_t>(yaws) * GK_PEAKS_PER_YAW);
    require_memory(gk_plan_vote(source.data(), source.size(), target.data(), target.size(), cell, yaws,
                                pair.settings.threads, peaks.data()));

    const Floors floors(pair, cell);
    peaks = best_distinct(std::move(peaks), cell, moving.radius, effort.peaks);
    std::vector<Guess> all(peaks.size());
    std::vector<float> merits(peaks.size(), 0);
    parallel_for(peaks.size(), pair.settings.threads, 16, [&](std::size_t i) {
        const gk_plan_peak& peak = peaks[i];
        Pose pose = fixed.from_local.inverse() * Eigen::Translation3d(peak.x, peak.y, 0) *
                    Eigen::AngleAxisd(peak.yaw, Eigen::Vector3d::UnitZ()) * moving.from_local;
        const std::optional<float> rise = floors.rise(pose);
        if (!rise) return;
        pose.translation().z() += *rise;
        all[i] = {pose, 1.5F * cell};
        const float open = share_in_the_open(pair.moving, pair.fixed, pose, cell) +
                           share_in_the_open(pair.fixed, pair.moving, pose.inverse(), cell);
        merits[i] = peak.score * peak.score / (open + kAccidentalConflicts);
    });
    std::vector<std::size_t> order(all.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return merits[a] > merits[b]; });
    std::vector<Guess> guesses;
    for (const std::size_t i : order) {
        if (merits[i] > 0 && guesses.size() < effort.guesses) guesses.push_back(all[i]);
    }
    return guesses;
}

}  // namespace gravreg
