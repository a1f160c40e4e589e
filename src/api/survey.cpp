// gravreg_survey and gravreg_survey_path.
#include "site/survey/survey.hpp"

#include <cerrno>
#include <cstdlib>
#include <map>
#include <set>

#include "api/arguments.hpp"
#include "api/call.hpp"
#include "io/text/cells.hpp"
#include "json/survey_json.hpp"
#include "report/site_report.hpp"
#include "site/scan_units.hpp"

namespace gravreg::api {
namespace {

namespace fs = std::filesystem;

/// The caller's name of each scan, by its name in the scene, which must suit a file.
using GivenNames = std::map<std::string, std::string>;

class Site : public gravreg_site {
public:
    Site(const site::SurveyResult& result, double seconds)
        : gravreg_site{}, rows_(result.site.stations.size()), json_(json::survey_json(result, seconds)) {
        for (const site::StationRow& station : result.site.stations) {
            Row& row = rows_[list_.size()];
            row.name = station.name;
            row.note = station.note;
            if (station.pose) row.pose = pose_rows(*station.pose);
            row.station = {row.name.c_str(), station.pose ? row.pose.data() : nullptr, row.note.c_str()};
            list_.push_back(&row.station);
        }
        stations = list_.data();
        count = list_.size();
        placed = result.site.placed();
        json = json_.c_str();
    }
    Site(const Site&) = delete;
    Site& operator=(const Site&) = delete;

private:
    struct Row {
        gravreg_station station{};
        std::string name;
        std::string note;
        std::array<double, 16> pose{};
    };
    std::vector<Row> rows_;
    std::vector<const gravreg_station*> list_;
    std::string json_;
};

/// Removed with all that it holds.
class TemporaryFolder {
public:
    TemporaryFolder() : path_(fs::temp_directory_path() / "gravreg-XXXXXX") {
        if (mkdtemp(path_.data()) == nullptr) throw io::FileError(path_, std::generic_category().message(errno));
    }
    ~TemporaryFolder() {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;

    const std::string& path() const { return path_; }

private:
    std::string path_;
};

site::SurveyOptions options_of(const site::Scene& scene, const GivenNames& names, const gravreg_settings& given) {
    site::SurveyOptions options;
    options.settings = settings_of(given, scene.config);
    if (given.reference != nullptr) options.reference = given.reference;
    for (const auto& [name, given_name] : names) {
        if (given.reference != nullptr && given_name == given.reference) options.reference = name;
    }
    if (given.cache_bytes != 0) options.cache_bytes = given.cache_bytes;
    options.merge = given.merge != 0;
    if (options.merge && given.output == nullptr) throw std::invalid_argument("a merged cloud needs an output folder");
    for (const site::ScanFile& scan : scene.scans) {
        if (options.merge && scan.array) throw std::invalid_argument("only scans in files can be merged");
    }
    if (given.output != nullptr) {
        options.output = given.output;
        if (options.output.empty()) throw std::invalid_argument("the output folder's name is empty");
        options.write_report = report::write_site_report;
    }
    return options;
}

gravreg_site* survey(const site::Scene& scene, const GivenNames& names, const gravreg_settings& given) {
    const site::Stopwatch clock;
    site::SurveyOptions options = options_of(scene, names, given);
    std::optional<TemporaryFolder> scratch;
    if (options.output.empty()) options.output = scratch.emplace().path();
    Progress progress(given);
    options.say = [&](const std::string& line) { progress.say(line); };
    for (const std::string& note : scene.notes) progress.say("note: " + note);
    const site::SiteUnits units = site::read_units(scene.scans, options.settings.read);
    options.unit = {units.unit.name, units.unit.metres};
    for (const std::string& warning : units.warnings) progress.say("warning: " + warning);

    site::SurveyResult result = site::run_survey(scene, options);
    progress.check();  // hands over what other threads said last
    for (site::StationRow& station : result.site.stations) {
        if (const auto found = names.find(station.name); found != names.end()) station.name = found->second;
    }
    return new Site(result, clock.seconds());
}

gravreg_site* survey_scans(const gravreg_scan* scans, std::size_t count, const gravreg_settings& given) {
    if (count == 0) throw std::invalid_argument("there are no scans to survey");
    const io::ReadOptions read = settings_of(given).read;
    const std::size_t step = known_scan(scans, "the array of scans").struct_size;
    site::Scene scene;
    scene.name = "site";
    GivenNames names;
    std::set<std::string> given_names, file_names;
    for (std::size_t i = 0; i < count; ++i) {
        const std::string number = std::to_string(i + 1);
        const void* address = reinterpret_cast<const char*>(scans) + i * step;
        const gravreg_scan own = known_scan(static_cast<const gravreg_scan*>(address), "scan " + number);
        std::string name = own.path != nullptr ? fs::path(own.path).stem().string() : number;
        if (own.part != nullptr) name += std::string("-") + own.part;
        if (own.name != nullptr) name = own.name;
        if (!given_names.insert(name).second) throw std::invalid_argument("two scans are named '" + name + "'");
        if (own.gravity != nullptr) throw std::invalid_argument("the scans of a survey share the settings' gravity");

        site::ScanFile& scan = scene.scans.emplace_back(scan_of(own, "scan '" + name + "'", read));
        scan.name = site::safe_file_name(name);
        while (scan.name.empty() || !file_names.insert(io::lower_case(scan.name)).second) scan.name += '-' + number;
        names[scan.name] = name;
    }
    return survey(scene, names, given);
}

}  // namespace
}  // namespace gravreg::api

gravreg_status gravreg_survey(const gravreg_scan* scans, size_t count, const gravreg_settings* settings,
                              gravreg_site** site) {
    using namespace gravreg::api;
    return deliver(site, [&] { return survey_scans(scans, count, known_settings(settings)); });
}

gravreg_status gravreg_survey_path(const char* path, const gravreg_settings* settings, gravreg_site** site) {
    using namespace gravreg::api;
    return deliver(site, [&] {
        if (path == nullptr) throw std::invalid_argument("the path is null");
        const gravreg_settings given = known_settings(settings);
        return survey(gravreg::site::read_site(path, settings_of(given).read), {}, given);
    });
}

void gravreg_site_free(gravreg_site* site) {
    delete static_cast<gravreg::api::Site*>(site);
}
