#include "report/survey/sheets.hpp"

#include <algorithm>
#include <numeric>

#include "base/parallel.hpp"
#include "base/statistics.hpp"
#include "report/view.hpp"

namespace gravreg::report {
namespace {

using Box2 = Eigen::AlignedBox2d;

// Lengths are in metres.
constexpr double kSmallestPlace = 2, kLargestPlace = 1000, kUsualPlace = 20;  // across one scan
constexpr double kMargin = 1.2;
constexpr double kTrim = 0.03;  // the share of a scan that may fall off each side
constexpr std::size_t kWallPoints = 8000;
constexpr double kClearDirection = 1.3;  // times as sharp as the usual one

/// How closely the points gather on lines along and across a direction.
double sharpness(const std::vector<Eigen::Vector2d>& points, double angle, double bin) {
    constexpr std::int64_t kBins = 4096;
    const Eigen::Matrix2d turn = Eigen::Rotation2Dd(-angle).matrix() / bin;
    std::vector<int> counts(2 * kBins);
    double pairs = 0;
    for (const Eigen::Vector2d& point : points) {
        const Eigen::Vector2d at = (turn * point).cwiseMax(-1e9).cwiseMin(1e9).array() + 1e9;
        pairs += counts[static_cast<std::int64_t>(at.x()) % kBins]++;
        pairs += counts[kBins + static_cast<std::int64_t>(at.y()) % kBins]++;
    }
    return pairs;
}

/// The direction of most walls, within a quarter turn; none where there are no straight ones.
std::optional<double> wall_direction(const SiteLayout& layout) {
    std::vector<Eigen::Vector2d> points;
    const std::size_t each = 1 + kWallPoints / layout.standpoints.size();
    for (const Standpoint& here : layout.standpoints) {
        for (std::size_t i = 0; i < here.walls.size(); i += 1 + here.walls.size() / each) {
            points.emplace_back((here.position + here.walls[i].cast<double>()).head<2>());
        }
    }
    const auto sweep = [&](double from, double step, int count, double bin) {
        std::vector<double> scores(count);
        int best = 0;
        for (int i = 0; i < count; ++i) {
            scores[i] = sharpness(points, from + i * step, bin * layout.metre);
            if (scores[i] > scores[best]) best = i;
        }
        return std::pair(from + step * best, scores[best] > kClearDirection * quantile(scores, 0.5));
    };
    const auto [rough, clear] = sweep(-45 * kDegree, kDegree, 90, 0.25);
    if (!clear) return std::nullopt;
    return sweep(rough - kDegree, 0.05 * kDegree, 41, 0.05).first;
}

Box core_of(const Standpoint& here, const Eigen::Matrix3d& turn) {
    const Pose pose = Pose(turn) * Eigen::Translation3d(here.position);
    return core_bounds(here.sample, pose, kTrim).extend(pose.translation());
}

Box2 flat(const Box& box) {
    return {box.min().head<2>(), box.max().head<2>()};
}

Box2 with_margin(const Box2& box, double metre) {
    const Eigen::Vector2d margin = Eigen::Vector2d::Constant(kMargin * metre);
    return {box.min() - margin, box.max() + margin};
}

/// Square to the walls, with the long side across the page.
Eigen::Matrix3d page_turn(const SiteLayout& layout) {
    std::vector<Eigen::Vector2d> spots;
    spots.reserve(layout.standpoints.size());
    for (const Standpoint& here : layout.standpoints) spots.emplace_back(here.position.head<2>());
    const double angle = wall_direction(layout).value_or(long_axis(spots));
    Box box;
    for (const Standpoint& here : layout.standpoints) box.extend(core_of(here, yaw_pose(-angle).linear()));
    const double quarter = box.sizes().y() <= box.sizes().x() ? 0 : std::copysign(90 * kDegree, angle);
    return yaw_pose(quarter - angle).linear();
}

void add_plans(SiteLayout& layout, const std::vector<Storey>& storeys, const Eigen::Matrix3d& turn) {
    Box2 whole;
    for (const Storey& storey : storeys) {
        Sheet& plan = layout.plans.emplace_back();
        plan.title = storeys.size() == 1 ? "Plan" : "Storey " + std::to_string(layout.plans.size());
        plan.turn = turn;
        plan.cut = storey.floor;
        plan.standpoints = storey.standpoints;
        for (const std::size_t i : storey.standpoints) {
            plan.box.extend(with_margin(flat(core_of(layout.standpoints[i], turn)), layout.metre));
            layout.plan_of[layout.standpoints[i].station] = layout.plans.size() - 1;
        }
        whole.extend(plan.box);
    }
    // Storeys of about one size share a frame, so that they can be compared.
    for (Sheet& plan : layout.plans) {
        if (3 * plan.box.volume() > whole.volume()) plan.box = whole;
    }
}

/// Looks along the plan's y for a quarter of 0, and along its -x for 1. It goes through as many stations as it can.
Sheet section_of(const SiteLayout& layout, int quarter) {
    Sheet section;
    section.letter = static_cast<char>('A' + quarter);
    section.title = std::string("Section ") + section.letter;
    section.turn = Eigen::AngleAxisd(-90 * kDegree, Eigen::Vector3d::UnitX()) *
                   yaw_pose(-90 * kDegree * quarter).linear() * layout.plans[0].turn;
    std::vector<double> depths;
    depths.reserve(layout.standpoints.size());
    for (const Standpoint& here : layout.standpoints) depths.push_back(section.turn.row(2) * here.position);
    std::vector<double> sorted = depths;
    std::sort(sorted.begin(), sorted.end());
    std::ptrdiff_t most = 0;
    for (auto from = sorted.begin(); from != sorted.end(); ++from) {
        const std::ptrdiff_t count = std::upper_bound(from, sorted.end(), *from + layout.metre) - from;
        if (count > most) most = count, section.cut = from[count / 2];
    }
    for (std::size_t i = 0; i < depths.size(); ++i) {
        const Standpoint& here = layout.standpoints[i];
        const Box core = core_of(here, section.turn);
        const double near = here.ceiling ? 2 * layout.metre : std::max(2 * layout.metre, core.sizes().z() / 4);
        if (std::abs(depths[i] - section.cut) > near) continue;
        section.standpoints.push_back(i);
        section.box.extend(with_margin(flat(core), layout.metre));
    }
    // As wide as the plans, since the cut also shows what stations off its line saw.
    for (const Sheet& plan : layout.plans) {
        section.box.min().x() = std::min(section.box.min().x(), plan.box.min()[quarter]);
        section.box.max().x() = std::max(section.box.max().x(), plan.box.max()[quarter]);
    }
    return section;
}

}  // namespace

std::size_t SiteLayout::plan_at(const Eigen::Vector3d& position) const {
    const Eigen::Vector3d at = from_site(position), weights(1, 1, 10);
    const auto distance = [&](const Standpoint& here) { return (here.position - at).cwiseProduct(weights).norm(); };
    const auto nearest = std::min_element(standpoints.begin(), standpoints.end(),
                                          [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
    return plan_of[nearest->station].value_or(0);
}

SiteLayout lay_out(const site::SiteResult& site, const site::LayerSource& layer_of, int threads) {
    SiteLayout layout;
    layout.metre = 1 / site.unit.metres;
    layout.plan_of.resize(site.stations.size());
    for (std::size_t station = 0; station < site.stations.size(); ++station) {
        if (site.stations[station].pose) layout.standpoints.emplace_back().station = station;
    }
    if (layout.standpoints.empty()) return layout;
    std::vector<double> sizes(layout.standpoints.size());
    parallel_for(layout.standpoints.size(), threads, 1, [&](std::size_t i) {
        Standpoint& here = layout.standpoints[i];
        const site::PlanLayer layer = layer_of(here.station);
        here = standpoint_of(here.station, layer, layout.metre);
        here.scanner_known = site.stations[here.station].scanner_known;
        sizes[i] = core_of(here, Eigen::Matrix3d::Identity()).sizes().norm();
        if (i == 0) layout.site_from_plan = layer.site_from_plan;
    });

    const double size = quantile(sizes, 0.5);
    layout.cut_at_walls = size == 0 || (size > kSmallestPlace * layout.metre && size < kLargestPlace * layout.metre);
    std::vector<Storey> storeys(1);
    if (layout.cut_at_walls) {
        storeys = find_storeys(layout.standpoints, layout.metre);
    } else {
        layout.metre = size / kUsualPlace;
        storeys[0].standpoints.resize(layout.standpoints.size());
        std::iota(storeys[0].standpoints.begin(), storeys[0].standpoints.end(), 0);
    }
    add_plans(layout, storeys, page_turn(layout));
    layout.sections = {section_of(layout, 0), section_of(layout, 1)};
    return layout;
}

}  // namespace gravreg::report
