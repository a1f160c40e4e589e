#include "site/survey/outputs.hpp"

#include "site/csv.hpp"
#include "site/survey/thinning.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kThinningBytes = std::size_t{512} << 20;

void write_poses(const report::SiteResult& site, const SurveyStore& store, const fs::path& folder) {
    make_folder(folder);
    for (const std::string& name : store.departed_scans()) {
        remove_file(folder / (name + ".tfm"));
        store.forget_scan(name);
    }
    for (const report::StationRow& station : site.stations) {
        const fs::path path = folder / (station.name + ".tfm");
        if (station.pose) {
            update_file(path, io::format_pose(pose_rows(*station.pose)));
        } else {
            remove_file(path);
        }
    }
}

/// The merged cloud, which is written again only when something that it depends on has changed.
class MergedCloud {
public:
    MergedCloud(const std::vector<ScanFile>& files, const report::SiteResult& site, const SurveyStore& store,
                const SurveyOptions& options)
        : options_(options), path_(options.output / "merged.pcd"), stamp_path_(store.merged_stamp_path()) {
        for (std::size_t scan = 0; scan < files.size(); ++scan) {
            const std::optional<Pose>& pose = site.stations[scan].pose;
            if (!pose) continue;
            scans_.push_back({files[scan].path, pose_rows(*pose), std::nullopt});
            contents_ += store.stamp(scan) + io::format_pose(scans_.back().pose);
        }
    }

    void remove_if_stale() const {
        const std::optional<std::string> stored = read_bytes(stamp_path_);
        if (stored && stored->rfind(digest(contents_), 0) != 0) remove_file(path_);
    }

    void write() const {
        if (!options_.merge || scans_.empty() || read_bytes(stamp_path_) == stamp()) return;
        options_.say("writing " + path_.string());
        std::optional<Thinner> thinner;
        io::KeepFilter filter;
        if (options_.thin) {
            Thinner& voxels = thinner.emplace(*options_.thin, kThinningBytes);
            filter = [&voxels](std::size_t, const double* xyz, std::size_t count, std::uint8_t* keep) {
                for (std::size_t i = 0; i < count; ++i) keep[i] = voxels.keep(xyz + 3 * i);
            };
        }
        update_file(stamp_path_, digest(contents_));
        const io::WriteResult written = io::write_merged_scans(scans_, path_, filter, options_.settings.read,
                                                               options_.write, options_.settings.threads);
        update_file(stamp_path_, stamp());
        for (const std::string& note : written.notes) options_.say(note);
        if (thinner && thinner->has_forgotten()) {
            options_.say("note: the site has too many voxels to remember, so some hold more than one point");
        }
    }

private:
    std::string stamp() const {
        return digest(contents_) + ' ' + io::format_number(options_.thin.value_or(0)) + ' ' +
               cloud_stamp(path_, options_.write);
    }

    const SurveyOptions& options_;
    fs::path path_;
    fs::path stamp_path_;
    std::vector<io::PlacedScan> scans_;
    std::string contents_;
};

}  // namespace

std::string stations_csv(const report::SiteResult& site) {
    Csv csv("scan,status,number,x,y,z,heading_deg,tilt_deg,links,hangs_on_one_link,group,note");
    for (const report::StationRow& station : site.stations) {
        const bool placed = station.pose.has_value();
        csv.row().text(station.name).text(placed ? "placed" : "unplaced");
        csv.count(placed ? std::optional(station.number) : std::nullopt);
        const Eigen::Vector3d& at = station.position;
        for (const double value : {at.x(), at.y(), at.z(), station.heading_deg, station.tilt_deg}) {
            csv.number(placed ? std::optional(value) : std::nullopt);
        }
        csv.count(station.links).count(station.hangs_on_one_link);
        csv.count(station.group > 0 ? std::optional(station.group) : std::nullopt).text(station.note);
    }
    return csv.content();
}

std::string links_csv(const report::SiteResult& site) {
    Csv csv("source,target,status,origin,rms,overlap,within_6mm,weakest_axis,misclosure,misclosure_deg,in_loop,reason");
    for (const report::LinkRow& link : site.links) {
        csv.row().text(site.stations[link.source].name).text(site.stations[link.target].name);
        csv.text(link.status).text(link.origin);
        for (const double value : {link.rms, link.overlap, link.within_6mm, link.weakest_strength}) {
            csv.number(link.measured() ? std::optional(value) : std::nullopt);
        }
        csv.number(link.misclosure).number(link.misclosure_deg).count(link.in_loop).text(link.reason);
    }
    return csv.content();
}

void write_outputs(const std::vector<ScanFile>& files, const std::vector<Station>& stations, const Placement& placement,
                   const SurveyStore& store, const SurveyOptions& options) {
    const report::SiteResult& site = placement.site;
    const MergedCloud merged(files, site, store, options);
    merged.remove_if_stale();
    write_poses(site, store, options.output / "poses");
    update_file(options.output / "stations.csv", stations_csv(site));
    update_file(options.output / "links.csv", links_csv(site));
    double spacing = 0;  // the same for all, or a scan with larger dots would cover the others
    for (std::size_t scan = 0; scan < stations.size(); ++scan) {
        if (site.stations[scan].pose) spacing = std::max(spacing, stations[scan].voxel);
    }
    report::write_site_report(options.output / "report.html", site, [&](std::size_t scan) {
        const Pose& pose = placement.local_poses[scan];
        return report::PlanLayer{store.sketch(scan).value_or(Sketch()).points, spacing, pose,
                                 pose * stations[scan].position};
    });
    merged.write();
}

}  // namespace gravreg::site
