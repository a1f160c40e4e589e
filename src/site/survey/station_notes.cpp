#include "site/survey/station_notes.hpp"

#include <set>

#include "site/wording.hpp"

namespace gravreg::site {
namespace {

std::size_t partners_tried(const SiteResult& site, std::size_t scan) {
    std::set<std::size_t> tried;
    for (const LinkRow& link : site.links) {
        if (link.status == LinkStatus::kForbidden || (link.source != scan && link.target != scan)) continue;
        tried.insert(link.source + link.target - scan);
    }
    return tried.size();
}

/// Empty for a cause that the lack of a link says all about.
std::string cause_in_words(const SiteResult& site, const StationRow& row, LeftOut cause) {
    std::set<std::size_t> seen;
    std::string near;
    for (const RivalPlace& rival : row.rivals) {
        if (seen.insert(rival.near).second)
            near += (near.empty() ? ", near " : " or ") + site.stations[rival.near].name;
    }
    switch (cause) {
        case LeftOut::kTwins:
            return "; it fits in more than one way" + near;
        case LeftOut::kFreeToSlide:
            return "; the surface that it shares leaves it free to slide" + near;
        case LeftOut::kContradicted:
            return "; the rest of the site speaks against where it fits" + near;
        case LeftOut::kRoughPoseContradicted:
            return "; the scans contradict its rough pose";
        default:
            return "";
    }
}

}  // namespace

void explain_placed(SiteResult& site, std::size_t scan) {
    StationRow& row = site.stations[scan];
    if (row.rough_pose_error) {
        row.note = "the scans contradict its rough pose, and put it " + fixed(*row.rough_pose_error, 2) + ' ' +
                   site.unit.name + " from there";
        site.warnings.push_back(row.name + ": " + row.note);
    }
    if (row.scanner_known) return;
    if (!row.note.empty()) row.note += "; ";
    row.note += "the scanner's position is unknown; this is the middle of the points";
}

void explain_left_out(SiteResult& site, std::size_t scan, const Station& station, const SiteGraph::Node& node) {
    StationRow& row = site.stations[scan];
    if (!station.usable) {
        row.left_out = station.error.empty() ? LeftOut::kNoPoints : LeftOut::kUnreadable;
        row.note = station.error.empty() ? "it has no usable points" : station.error;
        return;
    }
    const auto in_group = [&](const StationRow& other) { return other.group == row.group; };
    const auto size = std::count_if(site.stations.begin(), site.stations.end(), in_group);
    row.left_out = size > 1 && node.cause == LeftOut::kNoOverlap ? LeftOut::kSeparateGroup : node.cause;
    if (size > 1) {
        row.note = "in a separate group of " + std::to_string(size) + " scans that starts with " +
                   std::find_if(site.stations.begin(), site.stations.end(), in_group)->name +
                   ", which has no verified link to the placed scans";
    } else {
        const std::size_t tried = partners_tried(site, scan);
        row.note = "no verified link to any of " + counted(tried, "scan") + " tried";
    }
    if (site.on_map()) row.note += ", and too little control: two points would place it";
    row.note += cause_in_words(site, row, node.cause);
    if (!node.detail.empty()) row.note += "; " + node.detail;
}

}  // namespace gravreg::site
