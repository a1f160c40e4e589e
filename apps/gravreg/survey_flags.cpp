#include "survey_flags.hpp"

#include "folder_flags.hpp"
#include "io/file/output_file.hpp"
#include "io/text/cells.hpp"
#include "io/text/text.hpp"
#include "site/named_table.hpp"

namespace gravreg::cli {
namespace {

namespace fs = std::filesystem;

/// The flag's file or folder, which must not be one that the survey writes.
fs::path input_path(const Arguments& arguments, const std::string& flag, const fs::path& output) {
    fs::path path = arguments.text(flag).value_or("");
    for (const char* name : {"control.csv", "links.csv", "stations.csv", "report.html", "poses"}) {
        if (!io::is_same_file(path, output / name)) continue;
        throw UsageError("the survey would overwrite " + path.string() + "; give --" + flag + " a copy of it");
    }
    return path;
}

/// "point,northing,easting,height", or its initials as surveyors know them: "PNEZD".
std::vector<std::string> control_columns(const Arguments& arguments) {
    const std::optional<std::string> text = arguments.text("control-columns");
    if (!text) return {};
    std::vector<std::string> names = io::split_cells(*text);
    if (names.size() > 1) return names;
    names.clear();
    for (const char letter : *text) names.emplace_back(1, letter);
    if (names.empty()) throw UsageError("--control-columns takes names such as point,northing,easting,height");
    return names;
}

std::vector<site::ControlPoint> read_points(const Arguments& arguments, const site::SurveyOptions& options) {
    try {
        return site::read_control_points(input_path(arguments, "control", options.output), control_columns(arguments),
                                         options.settings.read);
    } catch (const site::NoHeaderError&) {
        throw io::FileError(arguments.text("control").value_or(""),
                            "no header gives the order of its columns; add one, or give it as in "
                            "--control-columns point,northing,easting,height");
    } catch (const site::RequestError& error) {
        throw UsageError(std::string("--control-columns: ") + error.what());
    }
}

void mark_checks(const Arguments& arguments, site::Control& control) {
    std::vector<std::string_view> names;
    const std::string list = arguments.text("check").value_or("");
    io::split_line(list, ',', names);
    for (const std::string_view name : names) {
        if (name.empty()) continue;
        const std::optional<std::size_t> point = control.find_point(std::string(name));
        if (!point) throw UsageError("--check: " + io::quote(name) + " is not a control point");
        control.points[*point].check = true;
    }
    const auto is_check = [&](const site::Pick& pick) { return control.points[pick.point].check; };
    if (std::all_of(control.picks.begin(), control.picks.end(), is_check)) {
        throw UsageError("--check leaves no picked point to fit to");
    }
}

}  // namespace

std::vector<Flag> steering_and_control_flags() {
    return {
        {"start", "DIR|stored", "rough poses: DIR/SCAN.tfm, or those stored in the scans"},
        {"links", "FILE", "rows of source,target,action (try or forbid), and optionally a pose file"},
        {"control", "FILE", "named points on the map, with a header such as point,easting,northing,height"},
        {"control-columns", "LIST", "their order, for a file with no header or a wrong one: names, or such as PNEZD"},
        {"picks", "FILE", "rows of scan,point,x,y,z: where a scan sees a control point"},
        {"check", "A,B", "control points to leave out of the fit, and report on"},
        {"scale", "", "apply the control's scale, which is otherwise only reported"},
        {"control-sigma", "SIZE", "standard deviation of a control point (default: from its residuals)"},
        {"pick-sigma", "SIZE", "standard deviation of a pick (default: 1 mm)"},
    };
}

void set_tables_aside(const Arguments& arguments, site::Scene& scene) {
    for (const char* flag : {"control", "picks", "links"}) {
        const std::optional<std::string> table = arguments.text(flag);
        const auto is_table = [&](const site::ScanFile& scan) { return table && io::is_same_file(scan.path, *table); };
        scene.scans.erase(std::remove_if(scene.scans.begin(), scene.scans.end(), is_table), scene.scans.end());
    }
}

site::Steering steering_from(const Arguments& arguments, const site::Scene& scene, const site::SurveyOptions& options) {
    site::Steering steering;
    if (arguments.text("start") == "stored") {
        steering.rough_poses.assign(scene.scans.size(), Pose::Identity());  // reading a scan applies its pose
    } else if (arguments.has("start")) {
        std::vector<std::string> notes;
        steering.rough_poses =
            site::read_rough_poses(input_path(arguments, "start", options.output), scene, options.settings.read, notes);
        for (const std::string& note : notes) say("note: " + note);
    }
    if (arguments.has("links")) {
        site::read_link_requests(input_path(arguments, "links", options.output), scene, options.settings.read,
                                 steering);
    }
    return steering;
}

std::optional<site::Control> control_from(const Arguments& arguments, const site::Scene& scene,
                                          const site::SurveyOptions& options) {
    if (!arguments.has("control")) {
        for (const std::string flag : {"control-columns", "picks", "check", "scale", "control-sigma", "pick-sigma"}) {
            if (arguments.has(flag)) throw UsageError("--" + flag + " needs --control");
        }
        return std::nullopt;
    }
    if (!arguments.has("picks")) throw UsageError("--control needs --picks, which says where the scans see its points");
    site::Control control;
    control.sigma = arguments.positive_number("control-sigma");
    control.pick_sigma = arguments.positive_number("pick-sigma");
    control.apply_scale = arguments.has("scale");
    control.points = read_points(arguments, options);
    control.picks =
        site::read_picks(input_path(arguments, "picks", options.output), scene, control, options.settings.read);
    mark_checks(arguments, control);
    return control;
}

}  // namespace gravreg::cli
