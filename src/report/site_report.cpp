#include "report/site_report.hpp"

#include <algorithm>

#include "report/html.hpp"
#include "report/page.hpp"
#include "report/site_plan.hpp"

namespace gravreg::report {
namespace {

template <int kDecimals>
std::string decimals(double value) {
    return fixed(value, kDecimals);
}

double in_mm(const SiteResult& site, double length) {
    return 1000 * site.unit.metres * length;
}

std::string summary(const SiteResult& site) {
    std::size_t used = 0;
    double rms = 0, within = 0;
    std::optional<double> misclosure;
    for (const LinkRow& link : site.links) {
        if (!link.used() || !site.stations[link.source].pose) continue;
        ++used;
        rms += link.rms;
        within += link.within_6mm;
        if (link.in_loop) misclosure = std::max(misclosure, link.misclosure);
    }
    const auto hanging = std::count_if(site.stations.begin(), site.stations.end(),
                                       [](const StationRow& station) { return station.hangs_on_one_link; });
    std::string html = "<div class='tiles'>";
    html += tile(std::to_string(site.placed()) + " of " + std::to_string(site.stations.size()), "scans placed",
                 site.placed() == site.stations.size() ? Tone::kGood : Tone::kBad);
    html += tile(std::to_string(used), "links used");
    if (used > 0) {
        html += tile(fixed(in_mm(site, rms / used), 1) + " mm", "mean RMS");
        html += tile(percent(within / used), "of points within 6 mm");
        html += tile(misclosure ? fixed(in_mm(site, *misclosure), 1) + " mm" : "no loops", "largest misclosure");
        html += tile(std::to_string(hanging), "hanging on one link", hanging > 0 ? Tone::kDoubtful : Tone::kGood);
    }
    html += "</div>\n";
    if (site.reference) {
        html += "<p>All poses and positions are in the frame of <b>" + escape(site.stations[*site.reference].name) +
                "</b>. The scans' unit is taken to be " + escape(site.unit.name) + ".</p>\n";
    }
    return html;
}

std::string unplaced_table(const SiteResult& site) {
    std::vector<std::vector<Cell>> rows;
    for (const StationRow& station : site.stations) {
        if (station.pose) continue;
        rows.push_back(
            {text_cell(station.name), badge_cell("not placed", Tone::kBad),
             number_cell(station.group > 0 ? std::optional<double>(station.group) : std::nullopt, decimals<0>),
             text_cell(station.note)});
    }
    if (rows.empty()) return "";
    return "<h2>Scans left out</h2>" + table("unplaced", {"Scan", "Status", "Group", "Reason"}, rows);
}

std::string station_table(const SiteResult& site) {
    std::vector<std::vector<Cell>> rows;
    const auto coordinate = site.unit.metres < 0.1 ? decimals<1> : decimals<3>;
    for (std::size_t i = 0; i < site.stations.size(); ++i) {
        const StationRow& station = site.stations[i];
        if (!station.pose) continue;
        Cell name = text_cell(station.name);
        name.html.insert(0, "<span class='swatch' style='background:" + css_colour(station_colour(i)) + "'></span>");
        rows.push_back(
            {count_cell(station.number), name,
             station.hangs_on_one_link ? badge_cell("hangs on one link", Tone::kDoubtful)
                                       : badge_cell(i == site.reference ? "reference" : "placed", Tone::kGood),
             number_cell(station.position.x(), coordinate), number_cell(station.position.y(), coordinate),
             number_cell(station.position.z(), coordinate), number_cell(station.heading_deg, decimals<3>),
             number_cell(station.tilt_deg, decimals<3>), count_cell(station.links), text_cell(station.note)});
    }
    const std::string unit = " (" + site.unit.name + ")";
    return table(
        "stations",
        {"#", "Scan", "Status", "x" + unit, "y" + unit, "z" + unit, "Heading (°)", "Tilt (°)", "Links", "Note"}, rows);
}

Cell link_status(const LinkRow& link) {
    if (!link.used()) return badge_cell(link.status, Tone::kBad);
    return link.in_loop ? badge_cell("in a loop", Tone::kGood) : badge_cell("in no loop", Tone::kDoubtful);
}

std::string link_table(const SiteResult& site) {
    std::vector<std::vector<Cell>> rows;
    for (const LinkRow& link : site.links) {
        if (!link.measured()) continue;
        const auto misclosure = link.misclosure ? std::optional(in_mm(site, *link.misclosure)) : std::nullopt;
        rows.push_back({link_status(link), text_cell(site.stations[link.source].name),
                        text_cell(site.stations[link.target].name), text_cell(link.origin),
                        number_cell(in_mm(site, link.rms), decimals<1>), number_cell(link.overlap, percent),
                        number_cell(link.within_6mm, percent), number_cell(link.weakest_strength, percent),
                        number_cell(misclosure, decimals<1>), number_cell(link.misclosure_deg, decimals<4>)});
    }
    std::stable_sort(rows.begin(), rows.end(), [](const auto& a, const auto& b) { return a[0].key < b[0].key; });
    return table("links",
                 {"Status", "Source", "Target", "Found by", "RMS (mm)", "Overlap", "Within 6 mm", "Weakest axis",
                  "Misclosure (mm)", "Misclosure (°)"},
                 rows);
}

std::string unused_table(const SiteResult& site) {
    std::vector<std::vector<Cell>> rows;
    for (const LinkRow& link : site.links) {
        if (link.used()) continue;
        rows.push_back({badge_cell(link.status, link.measured() ? Tone::kBad : Tone::kPlain),
                        text_cell(site.stations[link.source].name), text_cell(site.stations[link.target].name),
                        text_cell(link.reason)});
    }
    if (rows.empty()) return "";
    return "<details><summary>" + counted(rows.size(), "pair") + " tried and not used</summary>" +
           table("unused", {"Status", "Source", "Target", "Reason"}, rows) + "</details>\n";
}

constexpr std::string_view kTerms =
    "<h2>Terms</h2><dl>"
    "<dt>Link</dt><dd>The pose between two scans, verified on their points. It was found by a search from scratch, or "
    "proposed by other links and then refined.</dd>"
    "<dt>RMS</dt><dd>Root mean square distance between the two scans' surfaces where they overlap, without "
    "outliers.</dd>"
    "<dt>Overlap</dt><dd>The share of the smaller scan's surface that both scans saw.</dd>"
    "<dt>Within 6 mm</dt><dd>The share of sampled points in the overlap that lie that close to the other scan.</dd>"
    "<dt>Weakest axis</dt><dd>The share of the overlap that resists the least firmly held shift or turn. 0 % is free "
    "to slide, and 33 % is the most.</dd>"
    "<dt>Misclosure</dt><dd>How far the link's own pose is from the adjusted poses, at the centre of its overlap. A "
    "link in no loop has none, because nothing checks it.</dd>"
    "<dt>Heading, tilt</dt><dd>The turn of the scan's x axis from the reference's, anticlockwise from above; and the "
    "angle between the two scans' verticals.</dd></dl>\n";

}  // namespace

std::size_t SiteResult::placed() const {
    return std::count_if(stations.begin(), stations.end(),
                         [](const StationRow& station) { return station.pose.has_value(); });
}

void write_site_report(const std::filesystem::path& path, const SiteResult& site, const LayerSource& layer_of) {
    Page page(path, "Site registration report", site.title);
    page.add(summary(site) + remarks(site.warnings) + unplaced_table(site));
    page.add("<h2>Plan</h2>" + site_plan(site, layer_of));
    page.add("<h2>Stations</h2>" + station_table(site));
    page.add("<h2>Links</h2>" + link_table(site) + unused_table(site));
    page.add(kTerms);
    page.finish();
}

}  // namespace gravreg::report
