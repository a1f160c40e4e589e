// A survey's result made from the simulator's exact poses, with made-up figures, for the report to draw.
#pragma once

#include <unordered_map>

#include "simulate/simulator.hpp"
#include "site/survey/result.hpp"

namespace gravreg::test {

/// The frame of its plan and of its site is the first scan's.
struct DrawnSite {
    explicit DrawnSite(const sim::SiteOptions& options, std::uint64_t points = 20000, double voxel = 0.08)
        : simulated(options), plan_from_world(pose_from_rows(simulated.pose(0)).inverse()) {
        result.title = options.scene;
        result.reference = 0;
        for (int i = 0; i < options.stations; ++i) {
            site::PlanLayer& layer = layers.emplace_back();
            layer.points = centroids(simulated.scan(i, {points, 0.003, false, false, 1}), voxel);
            layer.spacing = voxel;
            layer.pose = pose_from_rows(simulated.relative_pose(i, 0));
            layer.position = layer.pose.translation();
            site::StationRow& station = result.stations.emplace_back();
            station.name = "s" + std::to_string(i + 1);
            station.number = i;
            station.pose = layer.pose;
            station.position = layer.position;
            station.group = 1;
            if (i > 0) link(i, simulated.sighted(i));
        }
    }

    site::LinkRow& link(std::size_t source, std::size_t target) {
        site::LinkRow& link = result.links.emplace_back();
        link.source = source, link.target = target;
        link.status = site::LinkStatus::kUsed;
        link.in_loop = true;
        link.rms = 0.0025, link.overlap = 0.3, link.within_6mm = 0.9, link.weakest_strength = 0.1;
        link.misclosure = 0.0007, link.misclosure_deg = 0.002;
        ++result.stations[source].links, ++result.stations[target].links;
        return link;
    }

    /// As fitting where each of `twins` stands.
    void leave_out(std::size_t index, const std::vector<int>& twins) {
        site::StationRow& station = result.stations[index];
        station.pose.reset();
        station.left_out = site::LeftOut::kTwins;
        station.note = "it fits " + std::to_string(twins.size()) + " places equally well";
        for (const int twin : twins) {
            const int near = simulated.sighted(twin);
            station.rivals.push_back({static_cast<std::size_t>(near),
                                      pose_from_rows(simulated.relative_pose(twin, near)),
                                      result.stations[twin].position, 30});
        }
        for (site::LinkRow& link : result.links) {
            if (link.source == index || link.target == index) link.status = site::LinkStatus::kAmbiguous;
        }
    }

    /// Shifts the site onto a map, and returns its control, as yet without points.
    site::ControlResult& put_on_map(const Eigen::Vector3d& shift) {
        for (site::PlanLayer& layer : layers) layer.site_from_plan.pretranslate(shift);
        for (site::StationRow& station : result.stations) station.position += shift;
        return result.control.emplace();
    }

    site::LayerSource source() const {
        return [this](std::size_t station) { return layers[station]; };
    }

    static std::vector<Eigen::Vector3f> centroids(const std::vector<double>& xyz, double voxel) {
        std::unordered_map<std::int64_t, std::size_t> slots;
        std::vector<Eigen::Vector4d> sums;
        for (const double* p = xyz.data(); p != xyz.data() + xyz.size(); p += 3) {
            const auto cell = [&](int axis) { return static_cast<std::int64_t>(p[axis] / voxel + 500000); };
            const auto [slot, fresh] = slots.emplace(cell(0) << 40 | cell(1) << 20 | cell(2), sums.size());
            if (fresh) sums.emplace_back(0, 0, 0, 0);
            sums[slot->second] += Eigen::Vector4d(p[0], p[1], p[2], 1);
        }
        std::vector<Eigen::Vector3f> points;
        points.reserve(sums.size());
        for (const Eigen::Vector4d& sum : sums) points.emplace_back(sum.hnormalized().cast<float>());
        return points;
    }

    sim::Site simulated;
    Pose plan_from_world;
    site::SiteResult result;
    std::vector<site::PlanLayer> layers;
};

}  // namespace gravreg::test
