#include "site/survey/steering.hpp"

#include <map>

#include "io/text/cells.hpp"
#include "io/text/pose_file.hpp"
#include "site/named_table.hpp"

namespace gravreg::site {
namespace {

constexpr std::size_t kMostListed = 8;

std::string listed(const std::vector<std::string>& names) {
    std::string text;
    for (std::size_t i = 0; i < std::min(names.size(), kMostListed); ++i) text += (i == 0 ? "" : ", ") + names[i];
    return names.size() > kMostListed ? text + " and " + std::to_string(names.size() - kMostListed) + " more" : text;
}

bool is_action(const std::string& cell) {
    return io::lower_case(cell) == "try" || io::lower_case(cell) == "forbid";
}

Pose requested_pose(const NamedTable& table, const NamedTable::Row& row, std::string name,
                    const io::ReadOptions& options) {
    std::replace(name.begin(), name.end(), '\\', '/');
    std::error_code ignored;
    const fs::path beside = table.path().parent_path() / name;
    try {
        return pose_from_rows(io::read_pose(
            fs::exists(beside, ignored) || !fs::exists(name, ignored) ? beside : fs::path(name), options));
    } catch (const io::FileError& error) {
        table.fail(row, error.what());
    }
}

}  // namespace

std::vector<std::optional<Pose>> read_rough_poses(const fs::path& folder, const Scene& scene,
                                                  const io::ReadOptions& options, std::vector<std::string>& notes) {
    std::vector<fs::path> files(scene.scans.size());
    std::vector<std::string> strays, lacking;
    for (const fs::path& file : list_folder(folder)) {
        if (io::lower_case(file.extension().string()) != ".tfm") continue;
        const std::optional<std::size_t> scan = scene.find_scan(file.stem().string());
        if (!scan) {
            strays.push_back(file.filename().string());
        } else if (files[*scan].empty()) {
            files[*scan] = file;
        } else {
            throw io::FileError(
                file, "is a second pose of " + scene.scans[*scan].name + ", after " + files[*scan].filename().string());
        }
    }
    std::vector<std::optional<Pose>> poses(files.size());
    for (std::size_t scan = 0; scan < files.size(); ++scan) {
        if (files[scan].empty()) {
            lacking.push_back(scene.scans[scan].name);
        } else {
            poses[scan] = pose_from_rows(io::read_pose(files[scan], options));
        }
    }
    if (!lacking.empty() && lacking.size() == files.size()) {
        throw io::FileError(folder, "holds no pose of any scan, such as " + lacking.front() + ".tfm");
    }
    if (!lacking.empty()) notes.push_back(folder.string() + " has no rough pose for " + listed(lacking));
    if (!strays.empty()) notes.push_back(folder.string() + " has poses that match no scan: " + listed(strays));
    return poses;
}

void read_link_requests(const fs::path& path, const Scene& scene, const io::ReadOptions& options, Steering& steering) {
    enum { kSource, kTarget, kAction, kPose };
    const std::vector<TableColumn> columns = {
        scan_column({"source", "from", "scan1", "scana"}, scene),
        scan_column({"target", "to", "scan2", "scanb"}, scene),
        {{"action"}, is_action, "'try' or 'forbid'"},
        optional_column({"pose", "posefile", "matrix", "transform", "tfm", "file"}),
    };
    const NamedTable table(path, columns, {ColumnOrder::kUsual, {}}, options);
    std::map<IndexPair, std::pair<bool, std::size_t>> earlier;  // whether it is forbidden, and on which line
    for (const NamedTable::Row& row : table.rows()) {
        const std::size_t source = scene.find_scan(row.cells[kSource]).value_or(0);
        const std::size_t target = scene.find_scan(row.cells[kTarget]).value_or(0);
        if (source == target) table.fail(row, "a scan cannot be linked to itself");
        const IndexPair scans(std::max(source, target), std::min(source, target));
        const bool forbid = io::lower_case(row.cells[kAction]) == "forbid";
        const auto [first, fresh] = earlier.emplace(scans, std::pair(forbid, row.line));
        if (first->second.first != forbid) {
            table.fail(row, "line " + std::to_string(first->second.second) + " says the opposite of this link");
        }
        if (forbid) {
            if (fresh) steering.forbidden.push_back(scans);
        } else if (!row.cells[kPose].empty()) {
            const Pose pose = requested_pose(table, row, row.cells[kPose], options);
            steering.requested.push_back({scans, source > target ? pose : pose.inverse(Eigen::Affine)});
        } else if (fresh) {
            steering.requested.push_back({scans, std::nullopt});
        }
    }
    std::sort(steering.forbidden.begin(), steering.forbidden.end());
}

}  // namespace gravreg::site
