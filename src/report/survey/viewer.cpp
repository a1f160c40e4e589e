#include "report/survey/viewer.hpp"

#include <map>
#include <set>

#include "io/text/text.hpp"
#include "report/survey/names.hpp"
#include "report/survey/raster.hpp"
#include "report/view.hpp"

namespace gravreg::report {
namespace {

using site::SiteResult;

constexpr double kUnitsInMetre = 100;  // of the SVG
constexpr double kSigmas95 = 2.448;    // an ellipse of this many sigmas holds 95 % of errors in a plane
constexpr double kLargestError = 22;   // pixels on the screen
constexpr std::size_t kLongestLabel = 24;

/// Cut in the middle, as the names of one site tend to differ at their ends, and never inside a character.
std::string shortened(const std::string& name) {
    if (name.size() <= kLongestLabel) return name;
    const auto start_of_character = [&](std::size_t at) {
        while (at > 0 && (name[at] & 0xC0) == 0x80) --at;
        return at;
    };
    return name.substr(0, start_of_character(8)) + "…" + name.substr(start_of_character(name.size() - 12));
}

/// Screen pixels for a length of error, the same on every sheet; 0 if there is none to show.
double error_scale(const SiteResult& site) {
    double largest = 0;
    for (const site::StationRow& station : site.stations) {
        if (station.pose) largest = std::max(largest, kSigmas95 * station.sigma().maxCoeff());
    }
    return largest > 0 && std::isfinite(largest) ? kLargestError / largest : 0;
}

class SheetWriter {
public:
    SheetWriter(const SiteResult& site, const SiteLayout& layout, const Sheet& sheet)
        : site_(site),
          layout_(layout),
          sheet_(sheet),
          scale_(kUnitsInMetre / layout.metre),
          error_scale_(error_scale(site)),
          origin_(sheet.project(layout.standpoints[0].position)),
          sheet_from_site_(sheet.turn * layout.site_from_plan.linear().inverse()) {
        for (const Standpoint& here : layout.standpoints) positions_[here.station] = here.position;
        for (const std::size_t i : sheet.standpoints) marked_.insert(layout.standpoints[i].station);
    }

    std::string html() const {
        const Eigen::Vector2d corner = in_svg(sheet_.box.corner(Eigen::AlignedBox2d::TopLeft));
        const Eigen::Vector2d size = scale_ * sheet_.box.sizes();
        std::string html = "<figure class='sheet' data-title='" + sheet_.title + "' data-frame='" +
                           (sheet_.is_plan() ? "plan" : sheet_.title) + "' data-unit='" + escape(site_.unit.name) +
                           "' data-scale='" + io::format_number(scale_) + "'" + orientation() + "><figcaption>" +
                           caption() + "</figcaption><div class='paper'><svg class='map' role='group' aria-label='" +
                           sheet_.title + "' viewBox='" + pair(corner) + ' ' + pair(size) + "'>";
        html += "<image x='" + fixed(corner.x(), 1) + "' y='" + fixed(corner.y(), 1) + "' width='" +
                fixed(size.x(), 1) + "' height='" + fixed(size.y(), 1) + "' preserveAspectRatio='none' href='" +
                sheet_.image + "'/>\n";
        html += sheet_.is_plan() ? section_lines() + links() + places() + control() : floor_lines() + links();
        return html + stations() + "</svg></div></figure>\n";
    }

private:
    Eigen::Vector2d in_svg(const Eigen::Vector2d& on_sheet) const {
        return (on_sheet - origin_).cwiseProduct(Eigen::Vector2d(scale_, -scale_));
    }
    Eigen::Vector2d at(const Eigen::Vector3d& point) const { return in_svg(sheet_.project(point)); }
    static std::string pair(const Eigen::Vector2d& xy) { return fixed(xy.x(), 1) + ' ' + fixed(xy.y(), 1); }

    /// Its parts are in screen pixels, whatever the zoom.
    static std::string mark(const std::string& classes, const std::string& key, const Eigen::Vector2d& where,
                            const std::string& shape_svg, const std::string& name, const std::string& suffix = "") {
        const std::string pick = key.empty() ? "" : " data-mark='" + key + "' tabindex='0' role='button'";
        return "<g class='mark " + classes + "' transform='translate(" + pair(where) + ")'" + pick + "><title>" +
               escape(name + suffix) + "</title><g>" + shape_svg + "<text y='-11'>" + escape(shortened(name) + suffix) +
               "</text></g></g>\n";
    }

    std::string caption() const {
        std::string text = "<b>" + sheet_.title + "</b> ";
        if (!sheet_.is_plan()) return text + "Along line " + sheet_.letter + " of the plan, with the stations near it.";
        text += counted(marked_.size(), "station") + ". ";
        if (!layout_.cut_at_walls) return text + "All heights are shown.";
        if (layout_.plans.size() > 1) text += "Floor at " + escape(floor_height(site_, layout_, sheet_)) + ". ";
        const bool roofed = std::any_of(sheet_.standpoints.begin(), sheet_.standpoints.end(),
                                        [&](std::size_t i) { return layout_.standpoints[i].ceiling.has_value(); });
        return text + "Cut from " + fixed(kCutLow, 2) + " to " + fixed(kCutHigh, 2) + " m above the " +
               (roofed ? "floor." : "ground.");
    }

    /// The site's axes in the SVG; and on the map, the easting and northing of the SVG's origin and axes.
    std::string orientation() const {
        if (!sheet_.is_plan()) return "";
        std::string axes;
        for (int axis = 0; axis < 3; ++axis) {
            const Eigen::Vector2d way = sheet_from_site_.col(axis).head<2>();
            if (way.norm() < 0.7 || (is_turned_to_north(site_) && axis != 1)) continue;
            axes += std::string(axes.empty() ? "" : ",") + (is_turned_to_north(site_) ? 'N' : "xyz"[axis]) + ' ' +
                    fixed(std::atan2(way.x(), way.y()) / kDegree, 2);
        }
        if (!site_.on_map()) return " data-axes='" + axes + "'";
        const Eigen::Matrix3d site_from_sheet = sheet_from_site_.inverse();
        const Eigen::Vector3d origin = layout_.site_from_plan * layout_.standpoints[0].position;
        std::string map;
        for (const double value :
             {site_from_sheet(0, 0) / scale_, site_from_sheet(1, 0) / scale_, -site_from_sheet(0, 1) / scale_,
              -site_from_sheet(1, 1) / scale_, origin.x(), origin.y()}) {
            map += (map.empty() ? "" : " ") + io::format_number(value);
        }
        return " data-axes='" + axes + "' data-map='" + map + "'";
    }

    std::string section_lines() const {
        std::string svg;
        for (const Sheet& section : layout_.sections) {
            const int across = section.letter == 'A' ? 1 : 0;
            Eigen::Vector2d from = sheet_.box.min(), to = sheet_.box.max();
            from[across] = to[across] = section.cut * sheet_.turn.row(across).dot(section.turn.row(2));
            if (from[across] < sheet_.box.min()[across] || from[across] > sheet_.box.max()[across]) continue;
            svg += svg_line(in_svg(from), in_svg(to), "class='cut'");
            for (const Eigen::Vector2d& end : {from, to}) svg += mark("letter", "", in_svg(end), "", {section.letter});
        }
        return svg;
    }

    std::string floor_lines() const {
        std::string svg;
        if (layout_.plans.size() == 1) return svg;
        for (const Sheet& plan : layout_.plans) {
            if (plan.cut < sheet_.box.min().y() || plan.cut > sheet_.box.max().y()) continue;
            const Eigen::Vector2d left = in_svg({sheet_.box.min().x(), plan.cut});
            svg += svg_line(left, in_svg({sheet_.box.max().x(), plan.cut}), "class='cut'");
            svg += mark("level", "", left, "", plan.title, ": " + floor_height(site_, layout_, plan));
        }
        return svg;
    }

    /// On a plan, a link to another storey ends at a hollow mark.
    std::string links() const {
        std::string svg;
        std::set<std::size_t> elsewhere;
        for (std::size_t i = 0; i < site_.links.size(); ++i) {
            const site::LinkRow& link = site_.links[i];
            if (!link.measured() || positions_.count(link.source) + positions_.count(link.target) < 2) continue;
            const std::size_t ends = marked_.count(link.source) + marked_.count(link.target);
            if (ends < (sheet_.is_plan() ? 1 : 2)) continue;
            if (ends == 1) elsewhere.insert(marked_.count(link.source) != 0 ? link.target : link.source);
            const char* kind = !link.used() ? "rejected" : link.in_loop ? "checked" : "unchecked";
            const Eigen::Vector2d from = at(positions_.at(link.source)), to = at(positions_.at(link.target));
            svg += "<g class='link " + std::string(kind) + "' data-mark='" + link_key(i) + "'>" +
                   svg_line(from, to, "class='reach'") + svg_line(from, to, "") + "</g>\n";
        }
        for (const std::size_t station : elsewhere) {
            const bool above = layout_.plans[layout_.plan_of[station].value_or(0)].cut > sheet_.cut;
            svg += mark("elsewhere", station_key(station), at(positions_.at(station)), "<circle r='4.5'/>",
                        site_.stations[station].name, above ? " ↑" : " ↓");
        }
        return svg;
    }

    std::string ellipse(const site::StationRow& station) const {
        const Eigen::Matrix3d c = sheet_from_site_ * station.covariance * sheet_from_site_.transpose();
        const double mean = (c(0, 0) + c(1, 1)) / 2, spread = std::hypot((c(0, 0) - c(1, 1)) / 2, c(0, 1));
        if (!(mean * error_scale_ > 0)) return "";
        const auto radius = [&](double variance) {
            return fixed(kSigmas95 * error_scale_ * std::sqrt(std::max(variance, 0.0)), 1);
        };
        return "<ellipse rx='" + radius(mean + spread) + "' ry='" + radius(mean - spread) + "' transform='rotate(" +
               fixed(-std::atan2(2 * c(0, 1), c(0, 0) - c(1, 1)) / 2 / kDegree, 1) + ")'/>";
    }

    std::string stations() const {
        std::string svg;
        for (const std::size_t index : marked_) {
            const site::StationRow& station = site_.stations[index];
            std::string shape = ellipse(station);
            if (station.hangs_on_one_link) shape += "<circle class='hanging' r='8.5'/>";
            const std::string fill = " fill='" + css_colour(station_colour(index)) + "'/>";
            const bool reference = index == site_.reference && !site_.on_map();
            shape += reference ? "<rect class='dot' x='-5.5' y='-5.5' width='11' height='11'" + fill
                               : "<circle class='dot' r='5.5'" + fill;
            svg += mark("station", station_key(index), at(positions_.at(index)), shape, station.name);
        }
        return svg;
    }

    bool is_this(std::size_t plan) const { return &layout_.plans[plan] == &sheet_; }

    /// Each has a needle along the heading, as two places may differ only in that.
    std::string places() const {
        std::string svg;
        for (std::size_t index = 0; index < site_.stations.size(); ++index) {
            const site::StationRow& station = site_.stations[index];
            for (std::size_t k = 0; !station.pose && k < std::min(station.rivals.size(), kPlacesShown); ++k) {
                const site::RivalPlace& place = station.rivals[k];
                if (!place.position || !is_this(layout_.plan_at(*place.position))) continue;
                const Eigen::Vector3d way = sheet_from_site_ * yaw_pose(place.heading_deg * kDegree).linear().col(0);
                const std::string needle = svg_line({0, 0}, {15 * way.x(), -15 * way.y()}, "");
                svg += mark("place", place_key(index, k), at(layout_.from_site(*place.position)),
                            needle + "<circle r='6'/>", station.name, "?");
            }
        }
        return svg;
    }

    std::string control() const {
        std::string svg;
        if (!site_.control || !site_.on_map()) return svg;
        for (std::size_t i = 0; i < site_.control->points.size(); ++i) {
            const site::ControlRow& point = site_.control->points[i];
            const auto here = [&](std::size_t station) { return marked_.count(station) != 0; };
            if (std::none_of(point.seen_from.begin(), point.seen_from.end(), here)) continue;
            // Where the scans see it: a blunder may put the given point far off the sheet.
            svg += mark(std::string("point ") + name_of(point.role) + (tone_of(point) == Tone::kBad ? " misfit" : ""),
                        point_key(i), at(layout_.from_site(point.position + point.residual)),
                        "<path d='M0-8L7.5 5H-7.5Z'/>", point.name);
        }
        return svg;
    }

    const SiteResult& site_;
    const SiteLayout& layout_;
    const Sheet& sheet_;
    double scale_;
    double error_scale_;
    Eigen::Vector2d origin_;
    Eigen::Matrix3d sheet_from_site_;
    std::map<std::size_t, Eigen::Vector3d> positions_;  ///< of all placed stations
    std::set<std::size_t> marked_;
};

/// Lists only what the site has.
std::string legend(const SiteResult& site) {
    std::string html = "<ul class='legend'>";
    const auto add = [&](bool shown, const std::string& classes, const std::string& shape, const std::string& text) {
        if (!shown) return;
        html += "<li><svg viewBox='-15 -10 30 20'><g class='" + classes + "'>" + shape + "</g></svg>" + text + "</li>";
    };
    const auto any = [](const auto& rows, auto test) { return std::any_of(rows.begin(), rows.end(), test); };
    const std::string dot = "<circle class='dot' r='5.5' fill='#1f77c8'/>", line = "<path d='M-13 0H13'/>";
    add(true, "station", dot, "Station, in its scan's colour");
    add(!site.on_map(), "station", "<rect class='dot' x='-5.5' y='-5.5' width='11' height='11' fill='#1f77c8'/>",
        "Reference station");
    add(any(site.stations, [](const auto& station) { return station.hangs_on_one_link; }), "station",
        "<circle class='hanging' r='8.5'/>" + dot, "Hangs on one link");
    add(any(site.links, [](const auto& link) { return link.used() && link.in_loop; }), "link checked", line,
        "Link that a loop checks");
    add(any(site.links, [](const auto& link) { return link.used() && !link.in_loop; }), "link unchecked", line,
        "Link in no loop");
    add(any(site.links, [](const auto& link) { return link.measured() && !link.used(); }), "link rejected", line,
        "Rejected link");
    add(any(site.stations, [](const auto& station) { return !station.pose && !station.rivals.empty(); }), "place",
        "<path d='M0 0H14'/><circle r='6'/>", "Where a scan left out would fit");
    if (site.control && site.on_map()) {
        const std::string triangle = "<path d='M0-8L7.5 5H-7.5Z'/>";
        const std::vector<site::ControlRow>& points = site.control->points;
        add(true, "point control", triangle, "Control point");
        add(any(points, [](const auto& point) { return point.role == site::ControlRole::kCheck; }), "point check",
            triangle, "Check point");
        add(any(points, [](const auto& point) { return tone_of(point) == Tone::kBad; }), "point misfit", triangle,
            "Point that does not fit");
    }
    if (const double scale = error_scale(site); scale > 0) {
        const double mm = round_down_nicely(in_mm(site, 14 / scale));
        const std::string radius = fixed(scale * mm / in_mm(site, 1), 1);
        add(true, "station", "<ellipse rx='" + radius + "' ry='" + radius + "'/>",
            "95 % error ellipse, enlarged: this one is ±" + fixed(mm, std::max(0.0, -std::floor(std::log10(mm)))) +
                " mm");
    }
    return html + "</ul>\n";
}

}  // namespace

std::string floor_height(const SiteResult& site, const SiteLayout& layout, const Sheet& plan) {
    const Eigen::Vector3d on_floor(0, 0, plan.cut);
    const double height = site.on_map() ? (layout.site_from_plan * on_floor).z() : plan.cut - layout.plans[0].cut;
    return (site.on_map() ? "" : "+") + fixed(height, site.unit.metres < 0.1 ? 0 : 2) + ' ' + site.unit.name;
}

void add_viewer(Page& page, const SiteResult& site, const SiteLayout& layout) {
    if (layout.plans.empty()) return;
    page.add("<section id='viewer'><h2>Plans and sections</h2><div class='desk'><div class='sheets'>\n");
    for (const auto* sheets : {&layout.plans, &layout.sections}) {
        for (const Sheet& sheet : *sheets) page.add(SheetWriter(site, layout, sheet).html());
    }
    page.add("</div><aside><div id='card' aria-live='polite'></div>" + legend(site) + "</aside></div></section>\n");
}

}  // namespace gravreg::report
