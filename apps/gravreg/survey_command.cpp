// gravreg survey: a folder of scans in one frame.
#include <iostream>

#include "base/memory.h"
#include "commands.hpp"
#include "folder_flags.hpp"
#include "io_flags.hpp"
#include "json/survey_json.hpp"
#include "report/site_report.hpp"
#include "settings_flags.hpp"
#include "setup_flags.hpp"
#include "site/scan_units.hpp"
#include "site/survey/survey.hpp"
#include "survey_flags.hpp"
#include "survey_output.hpp"

namespace gravreg::cli {
namespace {

int run_survey(const Arguments& arguments) {
    const site::Stopwatch clock;
    site::SurveyOptions options;
    const std::filesystem::path folder = input_folder(arguments);
    options.output = output_folder(arguments);
    options.reference = arguments.text("reference").value_or("");
    options.merge = !arguments.has("no-clouds");
    options.thin = arguments.positive_number("thin");
    options.cloud_extension = cloud_extension(arguments);
    options.e57 = arguments.has("e57");
    if (options.e57 && arguments.has("scale")) {
        throw UsageError("--e57 and --scale exclude each other: the pose of a scan in an E57 file cannot hold a scale");
    }
    options.write = write_options(arguments);
    options.cache_bytes = cache_bytes(arguments, options.cache_bytes);
    options.advise = advice_in_folder;
    options.say = say;
    options.write_report = report::write_site_report;
    site::Scene scene = site::read_site(folder, settings_from(arguments).read);
    options.settings = settings_from(arguments, scene.config);
    for (const std::string& note : scene.notes) say("note: " + note);
    set_tables_aside(arguments, scene);
    site::find_reference(scene, options.reference);
    const site::SiteUnits units = site::read_units(scene.scans, options.settings.read);
    options.unit = {units.unit.name, units.unit.metres};
    for (const std::string& warning : units.warnings) say("warning: " + warning);
    options.steering = steering_from(arguments, scene, options);
    options.control = control_from(arguments, scene, options);

    grb_return_large_blocks();
    const site::SurveyResult result = site::run_survey(scene, options);
    say_remarks(result.site);
    if (arguments.json()) {
        std::cout << json::survey_json(result, clock.seconds()) << '\n';
    } else {
        print_survey_summary(result);
    }
    say("report: " + (options.output / "report.html").string());
    if (!result.errors.empty()) return kFileError;
    const std::optional<site::ControlResult>& control = result.site.control;
    const bool fits = !control || control->status == site::ControlStatus::kFits;
    return fits && result.site.placed() == result.site.stations.size() ? kDone : kNotTrusted;
}

}  // namespace

Command survey_command() {
    std::vector<Flag> flags = {
        {"reference", "SCAN", "the scan whose frame to use, by name or path (default: the first of the largest group)"},
        {"thin", "SIZE", "keep one point of the merged cloud in each cube of this size"},
        {"no-refine", "", "link the scans by their 4-DOF poses"},
        {"no-clouds", "", "write no merged cloud"},
        {"e57", "", "also write registered.e57: every placed scan whole, under its own name, with its new pose"},
    };
    for (const Flag& flag : steering_and_control_flags()) flags.push_back(flag);
    return {"survey",
            "Put all scans of a folder, or of one E57 or PTX, in one frame",
            "survey DIR|FILE -o OUT [--reference SCAN] [--start DIR|stored] [--control FILE --picks FILE]",
            "  gravreg survey job.e57 -o registered --e57\n"
            "  gravreg survey site -o registered\n"
            "  gravreg survey site -o registered --reference known.las --thin 0.01\n"
            "  gravreg survey site -o registered --control points.csv --picks picks.csv --check P3,P8\n",
            folder_flags(flags, site::SurveyOptions().cache_bytes),
            with_usage_errors<run_survey>};
}

}  // namespace gravreg::cli
