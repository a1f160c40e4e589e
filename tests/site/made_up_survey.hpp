// A site whose links and control are the truth, plus errors of known size.
#pragma once

#include <gtest/gtest.h>

#include <random>

#include "site/survey/placement.hpp"

namespace gravreg::site {

class MadeUpSurvey {
public:
    explicit MadeUpSurvey(unsigned seed = 1) : random_(seed) {}

    /// Leans by about `tilt` radians about each axis.
    void add_station(double x, double y, double tilt = 0, std::size_t group = 0) {
        const Eigen::Vector3d lean = noise(tilt).cwiseProduct(Eigen::Vector3d(1, 1, 0));
        truth.push_back(Eigen::Translation3d(x, y, 0.01 * x) * turn_by(lean) *
                        turn_by(Eigen::Vector3d::UnitZ() * (0.4 + 1.3 * static_cast<double>(truth.size()))));
        Station& station = stations.emplace_back();
        station.usable = station.scanner_known = true;
        station.voxel = 0.05;
        files.emplace_back().name = 's' + std::to_string(truth.size());
        SiteGraph::Node& node = graph.nodes.emplace_back();
        node.group = group;
        node.pose = truth.back() * Eigen::Translation3d(noise(0.02)) * turn_by(noise(1e-3));
    }

    /// It claims `sigma` in each shift and a tenth of that in each turn, and errs by `error` in each.
    Link& add_link(std::size_t source, std::size_t target, double sigma = 3e-4, double error = 3e-4) {
        SiteGraph::Edge& edge = graph.edges.emplace_back();
        Link& link = edge.link.emplace();
        edge.row.status = LinkStatus::kUsed;
        edge.row.source = link.source = source;
        edge.row.target = link.target = target;
        const Pose exact = truth[target].inverse() * truth[source];
        link.centre = exact.translation() / 2;
        link.pose = Eigen::Translation3d(link.centre + noise(error)) * turn_by(noise(error / 10)) *
                    Eigen::Translation3d(-link.centre) * exact;
        link.information.diagonal() << 100, 100, 100, 1, 1, 1;
        link.information /= sigma * sigma;
        link.radius = 10;
        link.tolerance = 0.025;
        return link;
    }

    /// Stations 15 m apart from `x` on, each linked to the `reach` before it.
    void add_row(std::size_t count, std::size_t reach, double tilt = 0, double x = 0, std::size_t group = 0) {
        for (std::size_t i = 0; i < count; ++i) {
            add_station(x + 15.0 * i, i % 2 == 0 ? 1 : -1, tilt, group);
            for (std::size_t back = 1; back <= std::min(i, reach); ++back) {
                add_link(truth.size() - 1, truth.size() - 1 - back);
            }
        }
    }

    /// A point at `offset` from a station, whose coordinates are good to `sigma`.
    void add_point(std::size_t station, const Eigen::Vector3d& offset, double sigma = 0.002) {
        Control& control = options.control ? *options.control : options.control.emplace();
        const Eigen::Vector3d place = truth[station].translation() + offset;
        control.picks.push_back({station, control.points.size(), truth[station].inverse() * place});
        control.points.push_back(
            {'P' + std::to_string(control.points.size() + 1), on_map(place) + noise(sigma), {}, {}});
    }

    /// One on each side of every station.
    void add_points(double sigma = 0.002) {
        for (std::size_t station = 0; station < truth.size(); ++station) {
            add_point(station, {3, 9, 2}, sigma);
            add_point(station, {-4, -8, -1}, sigma);
        }
    }

    Control& control() { return options.control ? *options.control : options.control.emplace(); }
    Eigen::Vector3d on_map(const Eigen::Vector3d& place) const {
        return Eigen::Vector3d(465000, 5249000, 410) + scale * place;
    }
    SiteResult place() const { return place_scans(files, stations, graph, options).site; }

    Eigen::Vector3d error_of(const SiteResult& site, std::size_t station) const {
        const Eigen::Vector3d place = truth[station].translation();
        return site.stations[station].position -
               (site.on_map() ? on_map(place) : truth[site.reference.value_or(0)].inverse() * place);
    }

    double worst_error(const SiteResult& site) const {
        double worst = 0;
        for (std::size_t i = 0; i < truth.size(); ++i) worst = std::max(worst, error_of(site, i).norm());
        return worst;
    }

    Eigen::Vector3d noise(double sigma) {
        Eigen::Vector3d vector;
        for (double& value : vector) value = sigma * normal_(random_);
        return vector;
    }

    static Eigen::AngleAxisd turn_by(const Eigen::Vector3d& turn) { return {turn.norm(), turn.normalized()}; }

    std::vector<Pose> truth;
    double scale = 1;  ///< of the map
    std::vector<ScanFile> files;
    std::vector<Station> stations;
    SiteGraph graph;
    PlacementOptions options;

private:
    std::mt19937 random_;
    std::normal_distribution<double> normal_;
};

inline bool warns_of(const SiteResult& site, const std::string& words) {
    return std::any_of(site.warnings.begin(), site.warnings.end(),
                       [&](const std::string& warning) { return warning.find(words) != std::string::npos; });
}

}  // namespace gravreg::site
