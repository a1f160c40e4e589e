#include "site/survey/survey.hpp"

#include <algorithm>
#include <set>

#include "io/file/output_file.hpp"
#include "site/survey/clouds.hpp"
#include "site/survey/graph_builder.hpp"
#include "site/survey/left_out.hpp"
#include "site/survey/neighbours.hpp"
#include "site/survey/outputs.hpp"
#include "site/survey/planner.hpp"

namespace gravreg::site {
namespace {

SurveyResult survey_scans(const Scene& scene, const SurveyOptions& options, std::optional<std::size_t> reference) {
    const SurveyStore store(options.output, scene.scans, options.settings);
    SurveyResult result;
    std::optional<Workbench> bench(std::in_place, scene.scans, store, options);
    open_and_search_neighbours(*bench);
    if (reference && !bench->stations()[*reference].usable) {
        const std::string& error = bench->stations()[*reference].error;
        throw io::FileError(scene.scans[*reference].path,
                            "cannot be the reference: " + (error.empty() ? "it has no usable points" : error));
    }
    const std::vector<IndexPair> outdated = store.outdated_pairs();
    const SiteGraph graph = build_graph(*bench, assemble_site(*bench, outdated));
    store.tidy();

    result.rejudged = outdated.size();
    bench->report(result);
    const std::set<std::string> warnings = bench->warnings();
    const std::vector<Station> stations = bench->take_stations();
    bench.reset();  // the outputs need the scans' memory

    Placement placement = place_scans(scene.scans, stations, graph, {reference, options.unit, options.control});
    placement.site.title = scene.name;
    result.scans_read +=
        diagnose_left_out(scene.scans, options.settings, options.output, options.advise, placement.site);
    for (const std::string& warning : placement.site.warnings) options.say("warning: " + warning);
    placement.site.warnings.insert(placement.site.warnings.end(), warnings.begin(), warnings.end());
    write_outputs(scene.scans, stations, placement, store, options);
    result.site = std::move(placement.site);
    return result;
}

}  // namespace

std::optional<std::size_t> find_reference(Scene& scene, const std::string& wanted) {
    if (wanted.empty()) return std::nullopt;
    if (const std::optional<std::size_t> named = scene.find_scan(wanted)) return named;
    std::vector<ScanFile>& scans = scene.scans;
    for (std::size_t scan = 0; scan < scans.size(); ++scan) {
        if (io::is_same_file(scans[scan].path, wanted)) return scan;
    }
    std::error_code ignored;
    if (!fs::is_regular_file(wanted, ignored)) {
        throw RequestError("the reference '" + wanted + "' is neither a scan in " + scene.folder.string() +
                           " nor a file");
    }
    const ScanFile file{fs::path(wanted).stem().string(), wanted};
    const auto place = std::find_if(scans.begin(), scans.end(),
                                    [&](const ScanFile& scan) { return !natural_less(scan.name, file.name); });
    if (place != scans.end() && place->name == file.name) {
        throw RequestError("the reference " + wanted + " has the same name as " + place->path.string());
    }
    const auto index = static_cast<std::size_t>(place - scans.begin());
    scans.insert(place, file);
    return index;
}

SurveyResult run_survey(Scene scene, const SurveyOptions& options) {
    if (scene.scans.empty()) throw io::FileError(scene.folder, "found no scans in this folder");
    const std::optional<std::size_t> reference = find_reference(scene, options.reference);
    check_clouds(scene, options);
    return survey_scans(scene, options, reference);
}

}  // namespace gravreg::site
