#include "json/survey_json.hpp"

#include "json/values.hpp"

namespace gravreg::json {
namespace {

Json unplaced_json(const site::SiteResult& site, const site::StationRow& station) {
    Json rivals = Json::array();
    for (const site::RivalPlace& rival : station.rivals) {
        rivals.push_back({{"near", site.stations[rival.near].name},
                          {"transform", pose_json(rival.pose)},
                          {"position", rival.position ? vector_json(*rival.position) : Json()}});
    }
    return {{"scan", station.name},
            {"reason", station.note},
            {"cause", station.left_out ? name_of(*station.left_out) : ""},
            {"rivals", rivals}};
}

Json control_json(const site::ControlResult& control) {
    Json points = Json::array(), unchecked = Json::array();
    for (const site::ControlRow& point : control.points) {
        points.push_back({{"point", point.name},
                          {"role", name_of(point.role)},
                          {"residual", vector_json(point.residual)},
                          {"fits", point.fits}});
    }
    for (const site::Unchecked what : control.unchecked) unchecked.push_back(name_of(what));
    return {{"status", name_of(control.status)},
            {"on_map", control.on_map()},
            {"points", points},
            {"unseen", control.unseen},
            {"unchecked", unchecked},
            {"scale", or_null(control.scale)},
            {"scale_sigma", control.scale ? Json(control.scale_sigma) : Json()},
            {"scale_applied", control.scale_applied}};
}

}  // namespace

std::string survey_json(const site::SurveyResult& result, double seconds) {
    const site::SiteResult& site = result.site;
    Json placed = Json::array(), unplaced = Json::array(), groups = Json::array(), links = Json::array();
    for (const site::StationRow& station : site.stations) {
        while (groups.size() < station.group) groups.push_back(Json::array());
        if (station.group > 0) groups[station.group - 1].push_back(station.name);
        const std::optional<Pose>& pose = station.pose;
        if (!pose) {
            unplaced.push_back(unplaced_json(site, station));
            continue;
        }
        placed.push_back({{"scan", station.name},
                          {"transform", pose_json(*pose)},
                          {"position", vector_json(station.position)},
                          {"sigma", vector_json(station.sigma())},
                          {"heading_deg", station.heading_deg},
                          {"hangs_on_one_link", station.hangs_on_one_link},
                          {"rough_pose_error", or_null(station.rough_pose_error)}});
    }
    for (const site::LinkRow& link : site.links) {
        links.push_back({{"source", site.stations[link.source].name},
                         {"target", site.stations[link.target].name},
                         {"status", name_of(link.status)},
                         {"origin", name_of(link.origin)},
                         {"margin", or_null(link.margin)},
                         {"misclosure", or_null(link.misclosure)},
                         {"weight", link.used() ? Json(link.weight) : Json()}});
    }
    return text_of({{"reference", site.reference ? Json(site.stations[*site.reference].name) : Json()},
                    {"placed", placed},
                    {"unplaced", unplaced},
                    {"groups", groups},
                    {"links", links},
                    {"loop_ratio", or_null(site.loop_ratio)},
                    {"control", site.control ? control_json(*site.control) : Json()},
                    {"warnings", site.warnings},
                    {"errors", result.errors},
                    {"pairs_tried", result.pairs_tried},
                    {"alignments_run", result.alignments_run},
                    {"scans_read", result.scans_read},
                    {"rejudged", result.rejudged},
                    {"seconds", {{"total", seconds}}}});
}

}  // namespace gravreg::json
