#include "site/survey/clouds.hpp"

#include <algorithm>

#include "io/file/output_file.hpp"
#include "io/text/text.hpp"
#include "site/output_check.hpp"
#include "site/survey/thinning.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kThinningBytes = std::size_t{512} << 20;
constexpr const char* kRegistered = "registered.e57";

fs::path merged_path(const SurveyOptions& options) {
    return options.output / ("merged" + options.cloud_extension);
}

/// All that this run or an earlier one may have written.
std::vector<fs::path> every_cloud(const fs::path& output) {
    std::vector<fs::path> paths{output / kRegistered};
    for (const char* extension : io::kCloudExtensions) paths.push_back((output / "merged").concat(extension));
    return paths;
}

}  // namespace

void check_clouds(const Scene& scene, const SurveyOptions& options) {
    if (options.e57 && options.control && options.control->apply_scale) {
        throw RequestError("the pose of a scan in an E57 file cannot hold a scale");
    }
    check_output_is_apart({scene}, {options.output}, every_cloud(options.output));
    if (!options.merge) return;
    io::check_scan_format(merged_path(options), options.write);
    if (options.thin) return;  // how many points that leaves is not known yet
    std::vector<io::PlacedScan> scans;
    scans.reserve(scene.scans.size());
    for (const ScanFile& file : scene.scans) scans.push_back(placed_scan(file, io::kIdentityPose));
    io::check_merged_scans(scans, merged_path(options), options.settings.read, options.write);
}

SurveyClouds::SurveyClouds(const std::vector<ScanFile>& files, const SiteResult& site, const SurveyStore& store,
                           const SurveyOptions& options)
    : options_(options), merged_stamp_path_(store.merged_stamp_path()) {
    for (std::size_t scan = 0; scan < files.size(); ++scan) {
        if (const std::optional<Pose>& pose = site.stations[scan].pose) {
            scans_.push_back(placed_scan(files[scan], pose_rows(*pose)));
            contents_ += store.stamp(scan) + io::format_pose(scans_.back().pose);
        } else {
            left_out_ += (left_out_.empty() ? "" : ", ") + files[scan].name;
        }
    }
    contents_ = digest(contents_);
    if (site.reference && !site.on_map()) system_from_ = files[*site.reference].path;
}

fs::path SurveyClouds::stamp_path(const fs::path& cloud) const {
    return cloud.filename() == "merged.pcd" ? merged_stamp_path_
                                            : merged_stamp_path_.parent_path() / cloud.filename().concat(".stamp");
}

void SurveyClouds::remove_stale() const {
    for (const fs::path& cloud : every_cloud(options_.output)) {
        const std::optional<std::string> stored = read_bytes(stamp_path(cloud));
        std::error_code ignored;
        if (stored && stored->rfind(contents_, 0) == 0) continue;
        // Without a stamp, a merged.las may be the user's own conversion.
        const bool ours = stored || cloud.extension() == ".pcd" || cloud == merged_path(options_) ||
                          (options_.e57 && cloud.filename() == kRegistered);
        if (ours) {
            remove_file(cloud);
            remove_file(stamp_path(cloud));
        } else if (fs::exists(cloud, ignored)) {
            options_.say("warning: " + cloud.string() + " is not from this survey, and may be in another frame");
        }
    }
}

void SurveyClouds::write() const {
    if (scans_.empty()) return;
    if (options_.e57) {
        const fs::path cloud = options_.output / kRegistered;
        update(cloud, "whole", [&] {
            return io::write_e57(scans_, system_from_, cloud, options_.settings.read, options_.settings.threads);
        });
        if (!left_out_.empty())
            options_.say(cloud.string() + ": leaves out the scans that are not placed: " + left_out_);
    }
    if (options_.merge) {
        const fs::path cloud = merged_path(options_);
        update(cloud, io::format_number(options_.thin.value_or(0)), [&] { return merge(cloud); });
    }
}

void SurveyClouds::update(const fs::path& cloud, const std::string& recipe,
                          const std::function<io::WriteResult()>& write) const {
    const io::WriteOptions shape = cloud.extension() == ".e57" ? io::WriteOptions() : options_.write;
    const auto stamp = [&] { return contents_ + ' ' + recipe + ' ' + cloud_stamp(cloud, shape); };
    if (read_bytes(stamp_path(cloud)) == stamp()) return;
    options_.say("writing " + cloud.string());
    update_file(stamp_path(cloud), contents_);
    const io::WriteResult written = write();
    update_file(stamp_path(cloud), stamp());
    for (const std::string& note : written.notes) options_.say(note);
}

io::WriteResult SurveyClouds::merge(const fs::path& cloud) const {
    std::optional<Thinner> thinner;
    io::KeepFilter filter;
    if (options_.thin) {
        Thinner& voxels = thinner.emplace(*options_.thin, kThinningBytes);
        filter = [&voxels](std::size_t, const double* xyz, std::size_t count, std::uint8_t* keep) {
            for (std::size_t i = 0; i < count; ++i) keep[i] = voxels.keep(xyz + 3 * i);
        };
    }
    io::WriteResult written = io::write_merged_scans(scans_, cloud, filter, options_.settings.read, options_.write,
                                                     options_.settings.threads, system_from_);
    if (thinner && thinner->has_forgotten()) {
        written.notes.emplace_back("note: the site has too many voxels to remember, so some hold more than one point");
    }
    return written;
}

}  // namespace gravreg::site
