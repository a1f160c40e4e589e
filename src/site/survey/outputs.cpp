#include "site/survey/outputs.hpp"

#include "io/text/text.hpp"
#include "site/survey/clouds.hpp"
#include "site/survey/tables.hpp"

namespace gravreg::site {
namespace {

void write_poses(const SiteResult& site, const SurveyStore& store, const fs::path& folder) {
    make_folder(folder);
    for (const std::string& name : store.departed_scans()) {
        remove_file(folder / (name + ".tfm"));
        store.forget_scan(name);
    }
    for (const StationRow& station : site.stations) {
        const fs::path path = folder / (station.name + ".tfm");
        if (station.pose) {
            update_file(path, io::format_pose(pose_rows(*station.pose)));
        } else {
            remove_file(path);
        }
    }
}

/// Without control, it removes an earlier run's table, but not a file of the user's that has the same name.
void write_control(const SiteResult& site, const fs::path& path) {
    if (site.control) {
        update_file(path, control_csv(site));
    } else if (read_bytes(path).value_or("").rfind(control_csv(site), 0) == 0) {
        remove_file(path);
    }
}

}  // namespace

void write_outputs(const std::vector<ScanFile>& files, const std::vector<Station>& stations, const Placement& placement,
                   const SurveyStore& store, const SurveyOptions& options) {
    const SiteResult& site = placement.site;
    const SurveyClouds clouds(files, site, store, options);
    clouds.remove_stale();
    write_poses(site, store, options.output / "poses");
    update_file(options.output / "stations.csv", stations_csv(site));
    update_file(options.output / "links.csv", links_csv(site));
    write_control(site, options.output / "control.csv");
    if (options.write_report) {
        const LayerSource layer_of = [&](std::size_t scan) {
            const Pose& pose = placement.local_poses[scan];
            return PlanLayer{store.sketch(scan).value_or(Sketch()).points, stations[scan].voxel, pose,
                             pose * stations[scan].position, placement.site_from_plan};
        };
        options.write_report(options.output / "report.html", site, layer_of, options.settings.threads);
    }
    clouds.write();
}

}  // namespace gravreg::site
