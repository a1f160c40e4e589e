#include "site/batch/truth.hpp"

#include "io/text/pose_file.hpp"

namespace gravreg::site {
namespace {

/// Names may hold dashes themselves, so this cuts "A-B" where most of the two sides are scans.
std::optional<TruthEntry> split_pair_name(const Scene& scene, const std::string& name) {
    std::optional<TruthEntry> best;
    int most = 0;
    for (std::size_t dash = name.find('-'); dash != std::string::npos; dash = name.find('-', dash + 1)) {
        TruthEntry entry{name.substr(0, dash), name.substr(dash + 1), {}};
        const int known = scene.find_scan(entry.source).has_value() + scene.find_scan(entry.target).has_value();
        if (known <= most) continue;
        most = known;
        best = std::move(entry);
    }
    return best;
}

fs::path whu_truth_file(const fs::path& folder) {
    const std::vector<fs::path> entries = list_folder(folder);
    const fs::path marked = find_entry(entries, "transformation-GT.txt");
    return marked.empty() ? find_entry(entries, "transformation.txt") : marked;
}

}  // namespace

std::vector<TruthEntry> list_truth(const Scene& scene) {
    std::vector<TruthEntry> entries;
    if (scene.truth_folder.empty()) return entries;
    const bool whu = scene.layout == Layout::kWhuTls;
    for (const fs::path& path : list_folder(scene.truth_folder)) {
        std::error_code ignored;
        if (whu ? !fs::is_directory(path, ignored) : path.extension() != ".tfm" && path.extension() != ".TFM") continue;
        if (auto entry = split_pair_name(scene, (whu ? path.filename() : path.stem()).string())) {
            entry->file = whu ? whu_truth_file(path) : path;
            entries.push_back(std::move(*entry));
        }
    }
    return entries;
}

Truth::Truth(const Scene& scene, const io::ReadOptions& options, std::vector<std::string>& errors) {
    for (const TruthEntry& entry : list_truth(scene)) {
        const auto source = scene.find_scan(entry.source), target = scene.find_scan(entry.target);
        if (entry.file.empty() || !source || !target) continue;
        try {
            const Pose pose = pose_from_rows(io::read_pose(entry.file, options));
            poses_[*source].insert_or_assign(*target, pose);
            // A rounded rotation's transpose is not its inverse, and the difference shows at UTM coordinates.
            poses_[*target].emplace(*source, pose.inverse(Eigen::Affine));
        } catch (const io::FileError& error) {
            errors.emplace_back(error.what());
        }
    }
}

std::optional<Pose> Truth::between(std::size_t source, std::size_t target) const {
    if (poses_.count(source) == 0) return std::nullopt;
    std::map<std::size_t, Pose> reached = {{source, Pose::Identity()}};
    std::vector<std::size_t> queue = {source};
    for (std::size_t next = 0; next < queue.size(); ++next) {
        const Pose so_far = reached.at(queue[next]);
        for (const auto& [other, pose] : poses_.at(queue[next])) {
            if (other == target) return pose * so_far;
            if (reached.emplace(other, pose * so_far).second) queue.push_back(other);
        }
    }
    return std::nullopt;
}

}  // namespace gravreg::site
