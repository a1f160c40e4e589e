// gravreg survey: a folder of scans in one frame.
#include <iostream>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "folder_flags.hpp"
#include "io_flags.hpp"
#include "report/html.hpp"
#include "settings_flags.hpp"
#include "site/survey/survey.hpp"

namespace gravreg::cli {
namespace {

using Json = nlohmann::ordered_json;

report::Unit unit_from(const Arguments& arguments) {
    const std::string name = arguments.text("units").value_or("m");
    for (report::Unit unit : std::vector<report::Unit>{
             {"m", 1}, {"cm", 0.01}, {"mm", 0.001}, {"ft", 0.3048}, {"us-ft", 1200.0 / 3937}, {"in", 0.0254}}) {
        if (unit.name == name) return unit;
    }
    throw UsageError("--units takes m, cm, mm, ft, us-ft or in, not '" + name + "'");
}

Json to_json(const site::SurveyResult& result) {
    const report::SiteResult& site = result.site;
    Json placed = Json::array(), unplaced = Json::array(), groups = Json::array(), links = Json::array();
    for (const report::StationRow& station : site.stations) {
        while (groups.size() < station.group) groups.push_back(Json::array());
        if (station.group > 0) groups[station.group - 1].push_back(station.name);
        const std::optional<Pose>& pose = station.pose;
        if (!pose) {
            unplaced.push_back({{"scan", station.name}, {"reason", station.note}});
            continue;
        }
        const Eigen::Matrix4d& matrix = pose->matrix();
        Json rows = Json::array();
        for (int i = 0; i < 4; ++i) rows.push_back({matrix(i, 0), matrix(i, 1), matrix(i, 2), matrix(i, 3)});
        placed.push_back({{"scan", station.name},
                          {"transform", rows},
                          {"position", {station.position.x(), station.position.y(), station.position.z()}},
                          {"heading_deg", station.heading_deg},
                          {"hangs_on_one_link", station.hangs_on_one_link}});
    }
    for (const report::LinkRow& link : site.links) {
        links.push_back({{"source", site.stations[link.source].name},
                         {"target", site.stations[link.target].name},
                         {"status", link.status},
                         {"misclosure", number_or_null(link.misclosure)}});
    }
    return {{"reference", site.reference ? Json(site.stations[*site.reference].name) : Json()},
            {"placed", placed},
            {"unplaced", unplaced},
            {"groups", groups},
            {"links", links},
            {"warnings", site.warnings},
            {"errors", result.errors},
            {"pairs_tried", result.pairs_tried},
            {"alignments_run", result.alignments_run},
            {"scans_read", result.scans_read}};
}

void print_summary(const site::SurveyResult& result) {
    const report::SiteResult& site = result.site;
    std::cout << site.placed() << " of " << report::counted(site.stations.size(), "scan") << " placed";
    if (site.reference) std::cout << " in the frame of " << site.stations[*site.reference].name;
    const auto used = std::count_if(site.links.begin(), site.links.end(), [](const auto& link) { return link.used(); });
    std::cout << "; " << report::counted(used, "link") << " from " << report::counted(result.pairs_tried, "pair")
              << " tried\n";
}

int run_survey(const Arguments& arguments) {
    const site::Stopwatch clock;
    site::SurveyOptions options;
    const std::filesystem::path folder = input_folder(arguments);
    options.output = output_folder(arguments);
    options.reference = arguments.text("reference").value_or("");
    options.unit = unit_from(arguments);
    options.merge = !arguments.has("no-clouds");
    options.thin = arguments.positive_number("thin");
    options.write = write_options(arguments);
    options.cache_bytes = cache_bytes(arguments, options.cache_bytes);
    options.say = say;
    const site::Scene scene = site::read_scene(folder, settings_from(arguments).read);
    options.settings = settings_from(arguments, scene.config);
    for (const std::string& note : scene.notes) say("note: " + note);

    const site::SurveyResult result = site::run_survey(scene, options);
    for (const report::StationRow& station : result.site.stations) {
        if (!station.pose) say("not placed: " + station.name + ": " + station.note);
        if (station.hangs_on_one_link) say("warning: " + station.name + " hangs on one link");
    }
    if (arguments.json()) {
        Json object = to_json(result);
        object["seconds"] = {{"total", clock.seconds()}};
        print_object(object);
    } else {
        print_summary(result);
    }
    say("report: " + (options.output / "report.html").string());
    if (!result.errors.empty()) return kFileError;
    return result.site.placed() == result.site.stations.size() ? kDone : kNotTrusted;
}

}  // namespace

Command survey_command() {
    const std::vector<Flag> flags = {
        {"reference", "SCAN", "the scan whose frame to use, by name or path (default: the first of the largest group)"},
        {"thin", "SIZE", "keep one point of merged.pcd in each cube of this size"},
        {"no-clouds", "", "write no merged.pcd"},
        {"units", "UNIT", "of the scans, for the report's millimetres: m (default), cm, mm, ft, us-ft or in"},
    };
    return {"survey",
            "Put all scans of a folder in one frame",
            "survey DIR -o OUT [--reference SCAN] [--thin SIZE]",
            "  gravreg survey site -o registered\n"
            "  gravreg survey site -o registered --reference control.las --thin 0.01\n",
            folder_flags(flags, site::SurveyOptions().cache_bytes),
            with_usage_errors<run_survey>};
}

}  // namespace gravreg::cli
