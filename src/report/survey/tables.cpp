#include "report/survey/tables.hpp"

#include "io/text/cells.hpp"
#include "io/text/pose_file.hpp"
#include "io/text/text.hpp"
#include "report/survey/names.hpp"
#include "report/survey/raster.hpp"

namespace gravreg::report {
namespace {

using site::SiteResult;
using Rows = std::vector<std::vector<Cell>>;

/// A table whose columns depend on the site: each row names the columns that it has.
class Table {
public:
    Table& row() {
        rows_.emplace_back();
        return *this;
    }
    Table& add(const std::string& heading, Cell cell, bool shown = true) {
        if (!shown) return *this;
        if (rows_.size() == 1) headings_.push_back(heading);
        rows_.back().push_back(std::move(cell));
        return *this;
    }
    std::size_t size() const { return rows_.size(); }
    void sort_by(std::size_t column) {
        std::stable_sort(rows_.begin(), rows_.end(),
                         [&](const auto& a, const auto& b) { return a[column].key < b[column].key; });
    }
    std::string html(std::string_view id) const { return rows_.empty() ? "" : table(id, headings_, rows_); }

private:
    std::vector<std::string> headings_;
    Rows rows_;
};

template <int kDecimals>
std::string decimals(double value) {
    return fixed(value, kDecimals);
}

Cell html_cell(std::string html) {
    return {std::move(html), std::nullopt, false};
}

Cell mm_cell(const SiteResult& site, std::optional<double> length) {
    return number_cell(length ? std::optional(in_mm(site, *length)) : std::nullopt, decimals<1>);
}

const char* axis_name(const SiteResult& site, int axis) {
    constexpr std::array<const char*, 6> kNames = {"x", "y", "z", "E", "N", "H"};
    return kNames[axis + (site.on_map() ? 3 : 0)];
}

void add_position(Table& table, const SiteResult& site, const Eigen::Vector3d& position) {
    for (int axis = 0; axis < 3; ++axis) {
        table.add(axis_name(site, axis) + (" (" + site.unit.name + ")"),
                  {coordinate(site, position[axis]), position[axis], true});
    }
}

std::string row_to_paste(const SiteResult& site, std::size_t source, std::size_t target, const std::string& action) {
    return "<code class='row'>" + escape(links_row(site.stations[source].name, site.stations[target].name, action)) +
           "</code>";
}

struct Cause {
    const char* label;
    const char* remedy;
};

Cause cause_of(site::LeftOut cause) {
    switch (cause) {
        case site::LeftOut::kUnreadable:
            return {"unreadable", "Export the scan again."};
        case site::LeftOut::kNoPoints:
            return {"no points", "Export the scan again, or take it again."};
        case site::LeftOut::kNoOverlap:
            return {"no overlap", "Add a scan between it and its neighbours, or give its rough pose."};
        case site::LeftOut::kTwins:
            return {"fits several places",
                    "Say which place is right, give its rough pose, or add a scan in the doorway."};
        case site::LeftOut::kFreeToSlide:
            return {"free to slide", "Add a scan that shares a corner or other structure with it, or a control point."};
        case site::LeftOut::kContradicted:
            return {"contradicted",
                    "Check that it is of this site and that little has changed, or add a scan near it."};
        case site::LeftOut::kRoughPoseContradicted:
            return {"rough pose contradicted", "Correct its rough pose, or remove that."};
        case site::LeftOut::kSeparateGroup:
            break;
    }
    return {"separate group", "Add a scan that sees both groups, or control points in each."};
}

/// The pose as a file to save. Its name is plain, whatever the scan's is.
std::pair<std::string, std::string> pose_download(std::size_t station, std::size_t place, const Pose& pose) {
    const std::string name = "scan-" + std::to_string(station + 1) + "-place-" + std::to_string(place + 1) + ".tfm";
    std::string address = "data:text/plain,";
    for (const char c : io::format_pose(pose_rows(pose)))
        address += c == ' ' ? "%20" : c == '\n' ? "%0A" : std::string(1, c);
    return {name, "<a download='" + name + "' href='" + address + "'>Save its pose</a>"};
}

std::string place_list(const SiteResult& site, const SiteLayout& layout, std::size_t station) {
    const std::vector<site::RivalPlace>& places = site.stations[station].rivals;
    if (places.empty()) return "";
    std::string html = "<ol class='places'>";
    for (std::size_t k = 0; k < std::min(places.size(), kPlacesShown); ++k) {
        const site::RivalPlace& place = places[k];
        const std::string by = "by " + site.stations[place.near].name;
        html += "<li>";
        if (place.position && !layout.plans.empty()) {
            const Eigen::Vector3d& at = *place.position;
            const std::string storey = layout.plans.size() > 1 ? layout.plans[layout.plan_at(at)].title + ", " : "";
            html += picker(place_key(station, k), storey + by) + " at " + fixed(at.x(), 1) + ", " + fixed(at.y(), 1) +
                    ", " + fixed(at.z(), 1) + ", heading " + fixed(place.heading_deg, 0) + "°";
        } else {
            html += escape(by) + ", which is not placed";
        }
        const auto [file, download] = pose_download(station, k, place.pose);
        html += "<div class='steer'>" + row_to_paste(site, station, place.near, "try," + file) + ' ';
        html += download + "</div></li>";
    }
    html += "</ol>";
    return places.size() > kPlacesShown ? html + "and " + std::to_string(places.size() - kPlacesShown) + " more" : html;
}

Cell station_status(const SiteResult& site, std::size_t index) {
    const site::StationRow& station = site.stations[index];
    if (station.hangs_on_one_link) return badge_cell("hangs on one link", Tone::kDoubtful);
    if (station.rough_pose_error) return badge_cell("rough pose corrected", Tone::kDoubtful);
    return badge_cell(index == site.reference && !site.on_map() ? "reference" : "placed", Tone::kGood);
}

Cell link_status(const site::LinkRow& link) {
    if (!link.used()) return badge_cell(name_of(link.status), link.measured() ? Tone::kBad : Tone::kPlain);
    return link.in_loop ? badge_cell("in a loop", Tone::kGood) : badge_cell("in no loop", Tone::kDoubtful);
}

const char* origin_of(const site::LinkRow& link) {
    constexpr std::array<const char*, 4> kWords = {"search", "proposal", "rough pose", "user"};
    return kWords[static_cast<std::size_t>(link.origin)];
}

template <class Row>
bool any_has(const std::vector<Row>& rows, std::string Row::*text) {
    return std::any_of(rows.begin(), rows.end(), [&](const Row& row) { return !(row.*text).empty(); });
}

}  // namespace

std::string links_row(const std::string& source, const std::string& target, const std::string& action) {
    return io::csv_cell(io::is_comment(source) ? '\'' + source : source) + ',' + io::csv_cell(target) + ',' + action;
}

std::string left_out_table(const SiteResult& site, const SiteLayout& layout) {
    const auto& stations = site.stations;
    const bool places =
        std::any_of(stations.begin(), stations.end(), [](const auto& row) { return !row.pose && !row.rivals.empty(); });
    Table table;
    for (std::size_t i = 0; i < stations.size(); ++i) {
        if (stations[i].pose) continue;
        const Cause cause = cause_of(stations[i].left_out.value_or(site::LeftOut::kNoOverlap));
        table.row().add("Scan", html_cell(picker(station_key(i), stations[i].name)));
        table.add("Cause", html_cell(badge(cause.label, Tone::kBad))).add("Details", text_cell(stations[i].note));
        table.add("Places that fit", html_cell(place_list(site, layout, i)), places);
        table.add("What would settle it", text_cell(cause.remedy));
    }
    if (table.size() == 0) return "";
    const char* how =
        "<p class='note steer'>To choose a place, save its pose beside the survey's links file, add its row to that "
        "file, and run the survey again.</p>";
    return std::string("<h2>Scans left out</h2>") + (places ? how : "") + table.html("unplaced");
}

std::string control_table(const SiteResult& site) {
    if (!site.control || !site.on_map()) return "";
    const std::vector<site::ControlRow>& points = site.control->points;
    const bool notes = any_has(points, &site::ControlRow::note);
    Table table;
    for (std::size_t i = 0; i < points.size(); ++i) {
        const site::ControlRow& point = points[i];
        const bool rejected = point.role == site::ControlRole::kRejected;
        const Tone tone =
            tone_of(point) == Tone::kGood && point.role == site::ControlRole::kCheck ? Tone::kPlain : tone_of(point);
        table.row().add("Point", html_cell(picker(point_key(i), point.name)));
        table.add("Role",
                  badge_cell(std::string(name_of(point.role)) + (point.fits || rejected ? "" : ", misfit"), tone));
        add_position(table, site, point.position);
        for (int axis = 0; axis < 3; ++axis) {
            table.add(std::string("Δ") + axis_name(site, axis) + " (mm)", mm_cell(site, point.residual[axis]));
        }
        std::string seen;
        for (const std::size_t station : point.seen_from)
            seen += (seen.empty() ? "" : ", ") + site.stations[station].name;
        table.add("Δ (mm)", mm_cell(site, point.residual.norm())).add("Seen from", text_cell(seen));
        table.add("Note", text_cell(point.note), notes);
    }
    return table.html("control");
}

std::string station_table(const SiteResult& site, const SiteLayout& layout) {
    const bool sigmas = has_sigmas(site);
    const bool notes = std::any_of(site.stations.begin(), site.stations.end(),
                                   [](const auto& station) { return station.pose && !station.note.empty(); });
    Table table;
    for (std::size_t i = 0; i < site.stations.size(); ++i) {
        const site::StationRow& station = site.stations[i];
        if (!station.pose) continue;
        const std::string swatch =
            "<span class='swatch' style='background:" + css_colour(station_colour(i)) + "'></span>";
        table.row().add("#", count_cell(station.number));
        table.add("Scan", html_cell("<div class='named'>" + swatch + picker(station_key(i), station.name) + "</div>"))
            .add("Status", station_status(site, i));
        table.add("Storey", count_cell(layout.plan_of[i].value_or(0) + 1), layout.plans.size() > 1);
        add_position(table, site, station.position);
        for (int axis = 0; axis < 3; ++axis) {
            table.add(std::string("σ") + axis_name(site, axis) + " (mm)", mm_cell(site, station.sigma()[axis]), sigmas);
        }
        table.add("Heading (°)", number_cell(station.heading_deg, decimals<3>));
        table.add("Tilt (°)", number_cell(station.tilt_deg, decimals<3>)).add("Links", count_cell(station.links));
        table.add("Note", text_cell(station.note), notes);
    }
    return table.size() == 0 ? "" : "<h2>Stations</h2>" + table.html("stations");
}

std::string link_tables(const SiteResult& site) {
    const auto any = [&](auto test) { return std::any_of(site.links.begin(), site.links.end(), test); };
    const bool margins = any([](const auto& link) { return link.measured() && link.margin; });
    const bool weights = any([](const auto& link) { return link.used() && link.weight < 0.995; });
    const bool notes = any([](const auto& link) { return link.measured() && !link.reason.empty(); });
    Table measured, others;
    for (std::size_t i = 0; i < site.links.size(); ++i) {
        const site::LinkRow& link = site.links[i];
        Table& table = (link.measured() ? measured : others).row();
        const std::string name = site.stations[link.source].name + " – " + site.stations[link.target].name;
        const std::string ends = " data-ends='" + station_key(link.source) + ' ' + station_key(link.target) + "'";
        table.add("Link", html_cell(picker(link_key(i), name, ends))).add("Status", link_status(link));
        if (link.measured()) {
            table.add("Found by", text_cell(origin_of(link))).add("RMS (mm)", mm_cell(site, link.rms));
            table.add("Overlap", number_cell(link.overlap, percent));
            table.add("Within 6 mm", number_cell(link.within_6mm, percent));
            table.add("Weakest axis", number_cell(link.weakest_strength, percent));
            table.add("Margin", number_cell(link.margin, decimals<1>), margins);
            const bool checked = link.in_loop || !link.used();
            table.add("Misclosure (mm)", mm_cell(site, checked ? link.misclosure : std::nullopt));
            table.add("Misclosure (°)", number_cell(checked ? link.misclosure_deg : std::nullopt, decimals<4>));
            table.add("Weight", number_cell(link.used() ? link.weight : 0, percent), weights);
        }
        table.add("Reason", text_cell(link.reason), notes || !link.measured());
        table.add("Row for the links file",
                  html_cell(row_to_paste(site, link.source, link.target, link.used() ? "forbid" : "try")));
    }
    if (site.links.empty()) return "";
    measured.sort_by(1);
    std::string html =
        "<h2>Links</h2><p class='note steer'>To remove a link or to ask for one, add its row to the survey's links "
        "file "
        "and run the survey again. Click a row's text to copy it.</p>" +
        measured.html("links");
    if (others.size() == 0) return html;
    return html + "<details class='steer'><summary>" + counted(others.size(), "other pair") +
           " tried and not used</summary>" + others.html("unused") + "</details>\n";
}

}  // namespace gravreg::report
