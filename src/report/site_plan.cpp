#include "report/site_plan.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "report/html.hpp"
#include "report/view.hpp"

namespace gravreg::report {
namespace {

constexpr int kWidth = 1600;
constexpr int kLeastHeight = 260;
constexpr int kMostHeight = 1100;
constexpr double kTrim = 0.02;
constexpr double kCloseStations = 45;  // pixels between neighbours, under which names collide
constexpr std::size_t kMostSheets = 12;
constexpr std::size_t kLongestLabel = 18;

constexpr std::array<Colour, 12> kColours = {{{31, 119, 200},
                                              {232, 113, 10},
                                              {38, 153, 66},
                                              {208, 44, 48},
                                              {136, 84, 196},
                                              {0, 166, 176},
                                              {222, 84, 170},
                                              {158, 158, 20},
                                              {140, 86, 64},
                                              {44, 62, 148},
                                              {222, 170, 0},
                                              {84, 110, 122}}};
constexpr std::array<double, 3> kStrengths = {0.2, 0.6, 1};

/// The placed stations, in a frame turned to fit the page.
struct Layout {
    double turn = 0;
    std::map<std::size_t, Eigen::Vector3d> positions;
    std::map<std::size_t, Box> boxes;
    Box box;
};

double size_on_page(const Box& box) {
    return std::max(box.sizes().x() / kWidth, box.sizes().y() / kMostHeight);
}

/// Keeps the reference's axes, unless laying the site's long axis across the page shows it much larger or flatter.
Layout lay_out(const SiteResult& site, const LayerSource& layer_of) {
    std::vector<Eigen::Vector2d> spots;
    std::vector<std::size_t> placed;
    for (std::size_t station = 0; station < site.stations.size(); ++station) {
        if (!site.stations[station].pose) continue;
        placed.push_back(station);
        spots.emplace_back(layer_of(station).position.head<2>());
    }
    std::array<Layout, 2> layouts;
    layouts[1].turn = -long_axis(spots);
    for (const std::size_t station : placed) {
        const PlanLayer layer = layer_of(station);
        for (Layout& layout : layouts) {
            const Pose turn = yaw_pose(layout.turn);
            const Eigen::Vector3d& position = layout.positions[station] = turn * layer.position;
            layout.boxes[station] = core_bounds(layer.points, turn * layer.pose, kTrim).extend(position);
            layout.box.extend(layout.boxes[station]);
        }
    }
    const auto area = [](const Layout& layout) { return layout.box.sizes().head<2>().prod(); };
    const bool larger = size_on_page(layouts[0].box) > 1.3 * size_on_page(layouts[1].box);
    return layouts[larger || area(layouts[0]) > 2 * area(layouts[1]) ? 1 : 0];
}

View view_of(const Box& box) {
    const double ratio = box.sizes().x() > 0 ? box.sizes().y() / box.sizes().x() : 1;
    return {box, kWidth, static_cast<int>(std::clamp<double>(kWidth * ratio, kLeastHeight, kMostHeight))};
}

/// A pixel shows the scan that sees most structure in it; among equals, that of the nearest station.
Picture paint(const View& view, const Box& box, const Layout& layout, const LayerSource& layer_of) {
    Picture picture{view.width(), view.height(), {kWhite}, {}};
    for (const Colour& colour : kColours) {
        for (const double strength : kStrengths) picture.palette.push_back(blend(kWhite, colour, strength));
    }
    picture.pixels.resize(static_cast<std::size_t>(view.width()) * view.height());
    std::vector<std::pair<int, float>> claims(picture.pixels.size(), {-1, 0.0F});
    for (const auto& [station, position] : layout.positions) {
        if (!layout.boxes.at(station).intersects(box)) continue;
        const PlanLayer layer = layer_of(station);
        const auto slices = view.shades(layer.points, yaw_pose(layout.turn) * layer.pose, layer.spacing, false);
        const Eigen::Vector2d centre = view.project(position);
        for (std::size_t i = 0; i < slices.size(); ++i) {
            if (slices[i] == 0) continue;
            const std::size_t column = i % view.width(), row = i / view.width();
            const std::pair<int, float> claim((slices[i] >= 3) + (slices[i] >= 5),
                                              -(Eigen::Vector2d(column, row) - centre).squaredNorm());
            if (claim <= claims[i]) continue;
            claims[i] = claim;
            picture.pixels[i] = 1 + station % kColours.size() * kStrengths.size() + claim.first;
        }
    }
    return picture;
}

std::string axes(const View& view, double turn) {
    const Eigen::Vector2d origin(view.width() - 66, 66);
    std::string svg;
    for (int axis = 0; axis < 2; ++axis) {
        const double angle = turn + axis * 90 * kDegree;
        const Eigen::Vector2d way(std::cos(angle), -std::sin(angle));
        svg += svg_line(origin, origin + 38 * way, "stroke='#1c2530' stroke-width='2'");
        svg += svg_text(origin + 51 * way + Eigen::Vector2d(0, 5), axis == 0 ? "x" : "y", "text-anchor='middle'");
    }
    return svg;
}

std::string network(const View& view, const Layout& layout, const SiteResult& site, bool labels) {
    std::string svg;
    for (const LinkRow& link : site.links) {
        if (!link.measured() || !site.stations[link.source].pose || !site.stations[link.target].pose) continue;
        const char* style = link.in_loop ? "stroke='#1c2530' stroke-opacity='.6' stroke-width='1.5'"
                                         : "stroke='#e0a21b' stroke-width='5'";
        svg += svg_line(view.project(layout.positions.at(link.source)), view.project(layout.positions.at(link.target)),
                        link.used() ? style : "stroke='#c8281e' stroke-width='2.5' stroke-dasharray='8 6'");
    }
    std::string names;
    for (const auto& [station, position] : layout.positions) {
        const Eigen::Vector2d at = view.project(position);
        const std::string& name = site.stations[station].name;
        svg += "<circle cx='" + fixed(at.x(), 1) + "' cy='" + fixed(at.y(), 1) + "' r='" + (labels ? "9" : "5") +
               "' fill='" + css_colour(station_colour(station)) + "' stroke-width='2.5' stroke='" +
               (station == site.reference ? "#1c2530" : "#fff") + "'><title>" + escape(name) + "</title></circle>";
        if (!labels) continue;
        names += svg_text(at - Eigen::Vector2d(0, 16),
                          name.size() <= kLongestLabel ? name : '#' + std::to_string(site.stations[station].number),
                          "text-anchor='middle' font-weight='600'");
    }
    return svg + names;
}

/// The median distance from a station to its nearest neighbour, in plan.
double station_spacing(const Layout& layout) {
    std::vector<double> nearest;
    for (const auto& [station, position] : layout.positions) {
        double least = std::numeric_limits<double>::infinity();
        for (const auto& [other, there] : layout.positions) {
            if (other != station) least = std::min(least, (there - position).head<2>().norm());
        }
        nearest.push_back(least);
    }
    std::sort(nearest.begin(), nearest.end());
    return nearest[nearest.size() / 2];
}

/// Parts of a site that is too large to label on one sheet: as many across and down as its stations need.
std::vector<Box> detail_sheets(const Layout& layout, double pixel) {
    Box stations;
    for (const auto& entry : layout.positions) stations.extend(entry.second);
    const Eigen::Vector2d most = Eigen::Vector2d(kWidth, kMostHeight) * pixel;
    const Eigen::Array2d counts = (stations.sizes().head<2>().array() / most.array()).ceil().max(1);
    if (!(counts.prod() <= kMostSheets)) return {};
    const Eigen::Array2d step = stations.sizes().head<2>().array() / counts;
    std::vector<Box> sheets;
    for (int row = 0; row < counts.y(); ++row) {
        for (int column = 0; column < counts.x(); ++column) {
            Box sheet = layout.box;
            sheet.min().head<2>() = stations.min().head<2>().array() + step * Eigen::Array2d(column, row);
            sheet.max().head<2>() = sheet.min().head<2>().array() + step;
            const Eigen::Vector3d margin = Eigen::Vector3d(1, counts.y() > 1 ? 1 : 3, 0) * kCloseStations * pixel;
            sheet = Box(sheet.min() - margin, sheet.max() + margin);
            const auto inside = [&](const auto& entry) { return sheet.contains(entry.second); };
            if (std::any_of(layout.positions.begin(), layout.positions.end(), inside)) sheets.push_back(sheet);
        }
    }
    return sheets;
}

}  // namespace

Colour station_colour(std::size_t station) {
    return kColours[station % kColours.size()];
}

std::string site_plan(const SiteResult& site, const LayerSource& layer_of) {
    if (site.placed() == 0) return "";
    const Layout layout = lay_out(site, layer_of);
    const auto draw = [&](const Box& box, bool labels) {
        const View view = view_of(box);
        return view.html(
            paint(view, box, layout, layer_of), "Plan of the site",
            network(view, layout, site, labels) + axes(view, layout.turn) + view.scale_bar(site.unit.name));
    };
    const double spacing = station_spacing(layout);
    const bool crowded = spacing < kCloseStations * view_of(layout.box).pixel();
    const std::vector<Box> sheets =
        crowded ? detail_sheets(layout, spacing / (2 * kCloseStations)) : std::vector<Box>();
    std::string html = "<figure>" + draw(layout.box, sheets.empty()) +
                       "<figcaption>Each scan has a colour; walls are strong and the ground is pale. Dots are "
                       "stations, and the reference has a dark rim. Grey lines are links that a loop checks, amber "
                       "ones are in no loop, and dashed red ones were rejected.</figcaption></figure>\n";
    for (std::size_t i = 0; i < sheets.size(); ++i) {
        html += "<figure>" + draw(sheets[i], true) + "<figcaption>Detail " + std::to_string(i + 1) + " of " +
                std::to_string(sheets.size()) + ".</figcaption></figure>\n";
    }
    return html;
}

}  // namespace gravreg::report
