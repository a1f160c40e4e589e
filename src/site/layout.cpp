#include "site/layout.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "io/file/output_file.hpp"
#include "io/reader.hpp"
#include "io/records/scan_list.hpp"
#include "io/text/cells.hpp"
#include "site/state.hpp"

namespace gravreg::site {
namespace {

using io::lower_case;

constexpr std::string_view kEthPairs = "pairs.txt";
constexpr std::string_view kEthTruth = "groundtruth";
constexpr std::string_view kWhuRaw = "1-rawpointcloud";
constexpr std::string_view kWhuAligned = "2-alignedpointcloud";
constexpr std::string_view kWhuTruth = "3-groundtruth";

constexpr std::size_t kLeastScanPoints = 200;     // fewer make a list of control points
constexpr std::uintmax_t kLargestNote = 1 << 20;  // a larger text file that does not open is a damaged scan

bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/// Lower case, with each number as '0', its length and its digits less leading zeros, so that keys sort as text.
std::string natural_key(std::string_view text) {
    const std::string lower = lower_case(text);
    std::string key;
    for (auto at = lower.begin(); at != lower.end();) {
        if (!is_digit(*at)) {
            key += *at++;
            continue;
        }
        const auto end = std::find_if_not(at, lower.end(), is_digit);
        at = std::find_if(at, end, [](char c) { return c != '0'; });
        key += {'0', static_cast<char>(end - at)};
        key.append(at, end);
        at = end;
    }
    return key;
}

bool is_folder(const fs::path& path) {
    std::error_code ignored;
    return fs::is_directory(path, ignored);
}

/// Why a file with a name such as notes.txt is not a scan; empty if it is one.
std::string reason_to_pass_over(const fs::path& path, const io::ReadOptions& options) {
    try {
        if (io::open_scan(path, options)->sample_points(4 * kLeastScanPoints).size() >= 3 * kLeastScanPoints) return "";
        return path.string() + ": too few points";
    } catch (const io::FileError& error) {
        std::error_code unknown;
        const std::uintmax_t size = fs::file_size(path, unknown);
        return !unknown && size > kLargestNote ? "" : error.what();
    }
}

/// Formats that scans arrive in, and that people convert for other programs.
bool is_original(const fs::path& path) {
    const std::string extension = lower_case(path.extension().string());
    return extension == ".e57" || extension == ".laz";
}

void collect_scans(const std::vector<fs::path>& entries, Split split, const io::ReadOptions& options, Scene& scene) {
    std::map<std::string, std::vector<fs::path>> by_stem;
    for (const fs::path& path : entries) {
        if (!io::has_scan_name(path) || is_folder(path) || path == scene.pair_list) continue;
        const std::string reason = io::has_generic_name(path) ? reason_to_pass_over(path, options) : "";
        if (reason.empty()) {
            by_stem[path.stem().string()].push_back(path);
        } else {
            scene.notes.push_back("not taken for a scan: " + reason);
        }
    }
    std::vector<ScanFile> files;
    for (const auto& [stem, paths] : by_stem) {
        // The original of a converted scan often stays beside it.
        const auto copy = std::find_if_not(paths.begin(), paths.end(), is_original);
        const auto originals = copy == paths.end() ? 0 : std::count_if(paths.begin(), paths.end(), is_original);
        for (const fs::path& path : paths) {
            if (originals > 0 && is_original(path)) {
                scene.notes.push_back(path.string() + ": passed over, as " + copy->filename().string() +
                                      " is taken for its copy");
            } else {
                files.push_back({paths.size() - originals > 1 ? path.filename().string() : stem, path});
            }
        }
    }
    std::sort(files.begin(), files.end(),
              [](const ScanFile& a, const ScanFile& b) { return natural_less(a.name, b.name); });
    for (const ScanFile& file : files) {
        const std::vector<ScanFile> scans =
            scans_of_file(file.name, file.path, options.split_scans ? Split::kEvery : split, options);
        scene.scans.insert(scene.scans.end(), scans.begin(), scans.end());
    }
    make_names_distinct(scene.scans);
}

Scene read_folder(const fs::path& folder, Split split, const io::ReadOptions& options) {
    Scene scene;
    scene.name = folder_name(folder);
    scene.folder = folder;
    const std::vector<fs::path> entries = list_folder(folder);
    scene.config = find_entry(entries, "gravreg.conf");
    scene.pair_list = find_entry(entries, kEthPairs);
    const fs::path raw = find_entry(entries, kWhuRaw);
    scene.truth_folder = find_entry(entries, raw.empty() ? kEthTruth : kWhuTruth);
    if (!raw.empty()) {
        scene.layout = Layout::kWhuTls;
    } else if (!scene.pair_list.empty() || !scene.truth_folder.empty()) {
        scene.layout = Layout::kEth;
    }
    scene.scans_folder = raw.empty() ? folder : raw;
    collect_scans(raw.empty() ? entries : list_folder(raw), split, options, scene);
    return scene;
}

/// The bins, snapshots and thumbnails of Windows, macOS, Linux and network stores, by a name in lower case.
bool belongs_to_system(std::string_view name) {
    static constexpr std::string_view kNames[] = {"$recycle.bin", "recycler",           "system volume information",
                                                  "found.000",    "__macosx",           "lost+found",
                                                  "@eadir",       "#recycle",           "#snapshot",
                                                  "@recycle",     "@recently-snapshot", "~snapshot"};
    return std::find(std::begin(kNames), std::end(kNames), name) != std::end(kNames);
}

class SceneFinder {
public:
    SceneFinder(fs::path output, const io::ReadOptions& options) : output_(std::move(output)), options_(options) {}

    SceneSearch search(const fs::path& root) {
        visit(root);
        tell_apart(root);
        return std::move(found_);
    }

private:
    void visit(const fs::path& folder) {
        std::error_code ignored;
        if (!visited_.insert(fs::weakly_canonical(folder, ignored)).second) return;
        const Scene scene = read_scene(folder, options_);
        if (scene.scans.size() > 1 || !scene.pair_list.empty() || scene.layout == Layout::kWhuTls) {
            found_.scenes.push_back(scene);
            if (scene.layout != Layout::kPlain && !scene.scans.empty()) return;
        } else if (!scene.scans.empty()) {
            found_.notes.push_back(scene.scans[0].path.string() + ": the only scan in its folder, so in no pair");
        }
        const std::size_t before = found_.scenes.size();
        for (const fs::path& entry : list_folder(folder)) {
            try {
                if (may_hold_scenes(entry)) visit(entry);
            } catch (const io::FileError& error) {
                found_.errors.emplace_back(error.what());
            }
        }
        // A list of pairs above the scenes does not make their parent a scene.
        if (scene.scans.empty() && found_.scenes.size() > before && before > 0 &&
            found_.scenes[before - 1].folder == folder) {
            found_.scenes.erase(found_.scenes.begin() + static_cast<std::ptrdiff_t>(before - 1));
        }
    }

    bool may_hold_scenes(const fs::path& path) const {
        const std::string name = lower_case(path.filename().string());
        return is_folder(path) && !belongs_to_system(name) && name != kWhuRaw && name != kWhuAligned &&
               name != kWhuTruth && name != kEthTruth && !is_folder(path / kStateFolderName) &&
               !io::is_same_file(path, output_);
    }

    void tell_apart(const fs::path& root) {
        std::map<std::string, int> uses;
        for (const Scene& scene : found_.scenes) ++uses[scene.name];
        for (Scene& scene : found_.scenes) {
            if (uses[scene.name] == 1 || scene.folder == root) continue;
            std::string name = scene.folder.lexically_relative(root).string();
            std::replace(name.begin(), name.end(), '/', '_');
            while (uses[name] > 0) name += '_';
            uses[name] = 1;
            scene.name = name;
        }
    }

    fs::path output_;
    const io::ReadOptions& options_;
    std::set<fs::path> visited_;
    SceneSearch found_;
};

}  // namespace

const char* layout_name(Layout layout) {
    if (layout == Layout::kPlain) return "plain";
    return layout == Layout::kEth ? "ETH" : "WHU-TLS";
}

std::optional<std::size_t> Scene::find_scan(const std::string& wanted) const {
    for (std::size_t i = 0; i < scans.size(); ++i) {
        if (scans[i].name == wanted || (!scans[i].is_part() && scans[i].path.filename() == wanted)) return i;
    }
    const std::string key = natural_key(wanted);
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < scans.size(); ++i) {
        const io::ScanChoice& choice = scans[i].choice;
        const std::string own =
            choice.index ? choice.list->scans()[*choice.index].name : scans[i].path.filename().string();
        if (natural_key(scans[i].name) != key && natural_key(own) != key) continue;
        if (found) return std::nullopt;
        found = i;
    }
    return found;
}

bool natural_less(std::string_view a, std::string_view b) {
    return std::pair(natural_key(a), a) < std::pair(natural_key(b), b);
}

std::vector<fs::path> list_folder(const fs::path& folder) {
    std::vector<std::string> names;
    std::error_code error;
    for (fs::directory_iterator at(folder, error); !error && at != fs::directory_iterator(); at.increment(error)) {
        std::string name = at->path().filename().string();
        if (name[0] != '.') names.push_back(std::move(name));
    }
    if (error) throw io::FileError(folder, "cannot list the folder: " + error.message());
    std::sort(names.begin(), names.end(), natural_less);
    std::vector<fs::path> entries;
    entries.reserve(names.size());
    for (const std::string& name : names) entries.push_back(folder / name);
    return entries;
}

fs::path find_entry(const std::vector<fs::path>& entries, std::string_view name) {
    const std::string wanted = lower_case(name);
    for (const fs::path& entry : entries) {
        if (lower_case(entry.filename().string()) == wanted) return entry;
    }
    return {};
}

std::string folder_name(const fs::path& folder) {
    fs::path path = fs::absolute(folder).lexically_normal();
    if (!path.has_filename()) path = path.parent_path();
    return path.has_filename() ? path.filename().string() : "root";
}

Scene read_scene(const fs::path& folder, const io::ReadOptions& options) {
    return read_folder(folder, Split::kUnregistered, options);
}

Scene read_site(const fs::path& folder_or_file, const io::ReadOptions& options) {
    std::error_code ignored;
    if (!fs::is_regular_file(folder_or_file, ignored)) return read_folder(folder_or_file, Split::kEveryE57, options);
    const fs::path& file = folder_or_file;
    Scene scene;
    scene.name = file.stem().string();
    scene.folder = scene.scans_folder = file;
    scene.scans = scans_of_file(scene.name, file, Split::kEvery, options);
    // With no other scan to work on, why a file cannot be read is said at once.
    if (!scene.scans[0].choice.list && !io::list_scans(file, options)) {
        throw RequestError(file.string() + " is one scan; a survey takes a folder, or an E57 or PTX of several scans");
    }
    return scene;
}

SceneSearch find_scenes(const fs::path& root, const fs::path& output, const io::ReadOptions& options) {
    return SceneFinder(output, options).search(root);
}

}  // namespace gravreg::site
