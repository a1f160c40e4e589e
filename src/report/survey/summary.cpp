#include "report/survey/summary.hpp"

#include <cctype>

#include "report/survey/names.hpp"

namespace gravreg::report {
namespace {

using site::ControlRole;
using site::SiteResult;

constexpr std::size_t kNamesListed = 8;

std::string mm(const SiteResult& site, double length) {
    return fixed(in_mm(site, length), 1) + " mm";
}

std::string listed(const std::vector<std::string>& names) {
    std::string text;
    for (std::size_t i = 0; i < std::min(names.size(), kNamesListed); ++i) text += (i == 0 ? "" : ", ") + names[i];
    return names.size() > kNamesListed ? text + " and " + std::to_string(names.size() - kNamesListed) + " more" : text;
}

/// With a full stop, and a capital unless it starts with what may be the name of a file or a scan.
std::string sentence(std::string text) {
    const std::size_t word = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
    if (word != 0 && word != std::string::npos && text[word] == ' ') text[0] = static_cast<char>(std::toupper(text[0]));
    return text.empty() || text.back() == '.' ? text : text + '.';
}

template <class Row, class Test>
std::vector<std::string> names_where(const std::vector<Row>& rows, Test test) {
    std::vector<std::string> names;
    for (const Row& row : rows) {
        if (test(row)) names.push_back(row.name);
    }
    return names;
}

/// Of the residuals of the points in one role.
struct Residuals {
    Residuals(const site::ControlResult& control, ControlRole role) {
        for (const site::ControlRow& point : control.points) {
            if (point.role != role) continue;
            ++count;
            squares += point.residual.cwiseAbs2();
            largest = std::max(largest, point.residual.norm());
            fit = fit && point.fits;
        }
    }
    double rms() const { return std::sqrt(squares.sum() / count); }

    std::size_t count = 0;
    Eigen::Vector3d squares = Eigen::Vector3d::Zero();
    double largest = 0;
    bool fit = true;
};

std::string outcome(const SiteResult& site, const SiteLayout& layout) {
    const std::size_t count = site.stations.size(), placed = site.placed();
    if (placed == 0) return "No scan is placed.";
    std::string text = count == 1        ? "The scan is placed"
                       : placed == count ? "All " + counted(count, "scan") + " are placed"
                                         : std::to_string(placed) + " of " + counted(count, "scan") +
                                               (placed == 1 ? " is placed" : " are placed");
    if (layout.plans.size() > 1) text += ", on " + counted(layout.plans.size(), "storey");
    if (site.on_map()) {
        text += ". Positions are map coordinates";
    } else if (site.reference) {
        text += ". Positions are in the frame of " + site.stations[*site.reference].name;
    }
    return text + ", in " + site.unit.name + '.';
}

std::string tiles(const SiteResult& site) {
    std::size_t used = 0;
    double rms = 0, within = 0, sigma = 0;
    std::optional<double> misclosure;
    for (const site::LinkRow& link : site.links) {
        if (!link.used() || !site.stations[link.source].pose) continue;
        ++used;
        rms += link.rms;
        within += link.within_6mm;
        if (link.in_loop) misclosure = std::max(misclosure, link.misclosure);
    }
    for (const site::StationRow& station : site.stations) {
        if (station.pose) sigma = std::max(sigma, station.sigma().maxCoeff());
    }
    std::string html = tile(std::to_string(site.placed()) + " of " + std::to_string(site.stations.size()),
                            "scans placed", site.placed() == site.stations.size() ? Tone::kGood : Tone::kBad);
    if (sigma > 0) html += tile(mm(site, sigma), "largest station σ");
    if (site.control && site.on_map()) {
        for (const ControlRole role : {ControlRole::kControl, ControlRole::kCheck}) {
            // A single control point is met exactly, which says nothing.
            const Residuals residuals(*site.control, role);
            if (residuals.count < (role == ControlRole::kControl ? 2 : 1)) continue;
            html += tile(mm(site, residuals.rms()),
                         "RMS at " + counted(residuals.count, name_of(role) + std::string(" point")),
                         residuals.fit ? Tone::kPlain : Tone::kBad);
        }
    }
    html += tile(std::to_string(used), used == 1 ? "link used" : "links used");
    if (used > 0) {
        html += tile(mm(site, rms / used), "mean link RMS") + tile(percent(within / used), "within 6 mm");
        html += tile(misclosure ? mm(site, *misclosure) : "no loops", "largest misclosure");
    }
    return "<div class='tiles'>" + html + "</div>\n";
}

const char* control_trouble(site::ControlStatus status) {
    switch (status) {
        case site::ControlStatus::kMisfit:
            return "The control does not fit the scans. Do not rely on the map coordinates until that is explained.";
        case site::ControlStatus::kSwapped:
            return "The control fits only as a mirror image: its northing and easting are probably swapped. The site "
                   "is not on the map.";
        case site::ControlStatus::kNoFit:
            return "The control is nothing like what the scans see, so the site is not on the map.";
        case site::ControlStatus::kUnseen:
            return "No placed scan sees a control point, so the site is not on the map.";
        case site::ControlStatus::kFits:
            break;
    }
    return nullptr;
}

std::vector<std::string> findings(const SiteResult& site) {
    std::vector<std::string> texts;
    const auto add = [&](const std::string& lead, const std::vector<std::string>& names) {
        if (!names.empty()) texts.push_back(lead + ": " + listed(names) + '.');
    };
    add("Left out, and in none of the results", names_where(site.stations, [](const auto& row) { return !row.pose; }));
    add("Hanging on one link, which nothing checks",
        names_where(site.stations, [](const auto& row) { return row.hangs_on_one_link; }));
    for (const std::string& warning : site.warnings) texts.push_back(sentence(warning));
    return texts;
}

std::string term(const std::string& word, const std::string& meaning_text) {
    return "<dt>" + word + "</dt><dd>" + escape(meaning_text) + "</dd>";
}

}  // namespace

std::string site_summary(const SiteResult& site, const SiteLayout& layout) {
    std::string html = "<p class='outcome'>" + escape(outcome(site, layout)) + "</p>\n";
    if (const char* trouble = site.control ? control_trouble(site.control->status) : nullptr) {
        html += std::string("<p class='alarm'>") + trouble + "</p>\n";
    }
    return html + tiles(site) + remarks(findings(site));
}

std::string control_summary(const SiteResult& site) {
    if (!site.control || !site.on_map()) return "";
    const site::ControlResult& control = *site.control;
    std::string html = "<h2>Control</h2><dl id='fit'>";
    for (const ControlRole role : {ControlRole::kControl, ControlRole::kCheck}) {
        const Residuals residuals(control, role);
        const char* word = role == ControlRole::kControl ? "Control points" : "Check points";
        if (residuals.count == 0) {
            html += term(word, "None.");
            continue;
        }
        const Eigen::Vector3d means = residuals.squares / residuals.count;
        html += term(word, std::to_string(residuals.count) + (role == ControlRole::kControl ? " in" : " kept out of") +
                               " the fit. RMS " + mm(site, std::sqrt(means.x() + means.y())) + " in plan and " +
                               mm(site, std::sqrt(means.z())) + " in height; the largest residual is " +
                               mm(site, residuals.largest) + '.');
    }
    if (control.scale) {
        const double ppm = 1e6 * (*control.scale - 1);
        html += term("Scale", fixed(*control.scale, 6) + " from the scans to the map (" + (ppm >= 0.5 ? "+" : "") +
                                  fixed(ppm, 0) + " ± " + fixed(1e6 * control.scale_sigma, 0) + " ppm). It is " +
                                  (control.scale_applied ? "applied." : "not applied."));
    }
    if (!control.unseen.empty()) html += term("Not seen", "No placed scan sees " + listed(control.unseen) + '.');
    std::string unchecked;
    for (const site::Unchecked what : control.unchecked) unchecked += sentence(describe(what)) + ' ';
    return html +
           term("Left unchecked",
                unchecked.empty() ? "Nothing: the points check position, heading and level." : unchecked) +
           "</dl>\n";
}

std::string site_terms(const SiteResult& site) {
    std::string html = "<h2>Terms</h2><dl class='terms'>";
    html += term("Link",
                 "The pose between two scans, verified on their points. It was found by a search from scratch, "
                 "or refined from a pose that other links, a rough pose or the user proposed.");
    if (has_sigmas(site)) {
        html += term("σ", std::string("One standard deviation of a station's position along an axis, ") +
                              (site.on_map() ? "on the map" : "relative to the reference station") +
                              ". About 95 % of errors are within two.");
    }
    if (site.on_map()) {
        html += term("E, N, H, Δ",
                     "Easting, northing and height. A residual Δ is where the scans put a point, less its "
                     "given coordinates. Check points take no part in the fit, so they test it.");
    }
    html += term("#", "A scan's number in the merged cloud.");
    html += term("RMS",
                 "Root mean square. For a link, of the distances between the two scans' surfaces where they "
                 "overlap, without outliers.");
    html += term("Overlap", "The share of the smaller scan's surface that both scans saw.");
    html += term("Within 6 mm", "The share of sampled points in the overlap that lie that close to the other scan.");
    html += term("Weakest axis",
                 "The share of the overlap that resists the least firmly held shift or turn. 0 % is free "
                 "to slide, and 33 % is the most.");
    html +=
        term("Margin", "The evidence of the two scans alone for the link's pose against its best rival, in log odds.");
    html += term("Misclosure",
                 "How far the link's own pose is from the adjusted poses, at the centre of its overlap. A "
                 "link in no loop has none, because nothing checks it.");
    return html +
           term("Heading, tilt",
                "The turn of the scan's x axis from the site's, anticlockwise from above; and the angle "
                "between their verticals.") +
           "</dl>\n";
}

}  // namespace gravreg::report
