// Finds the scenes under a folder, and the scans of each.
#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "io/file/read_options.hpp"
#include "site/scan_file.hpp"

namespace gravreg::site {

namespace fs = std::filesystem;

/// What was asked for cannot be done, whatever the files hold.
struct RequestError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

enum class Layout { kPlain, kEth, kWhuTls };

const char* layout_name(Layout layout);

struct Scene {
    std::string name;  ///< its folder's, with the folders above it where two scenes would share one
    fs::path folder;
    fs::path scans_folder;  ///< the same, except in the WHU-TLS layout
    Layout layout = Layout::kPlain;
    std::vector<ScanFile> scans;  ///< files in natural order, and the scans of one file in its own
    // Each of these is empty if the scene has none.
    fs::path pair_list;
    fs::path truth_folder;
    fs::path config;
    std::vector<std::string> notes;  ///< on files that were passed over

    /// By name, file name or stored name; failing that, whatever the case and the leading zeros, if only one scan fits.
    std::optional<std::size_t> find_scan(const std::string& wanted) const;
};

/// Runs of digits compare as numbers, and case only breaks ties: s2 comes before S10.
bool natural_less(std::string_view a, std::string_view b);

/// The entries that are not hidden, in natural order. Throws io::FileError.
std::vector<fs::path> list_folder(const fs::path& folder);

/// The entry of that name in any case, or an empty path.
fs::path find_entry(const std::vector<fs::path>& entries, std::string_view name);

/// The last part of the path, which for "." or "a/" is the folder's real name.
std::string folder_name(const fs::path& folder);

/// `folder` as one scene, which may have no scans. Throws io::FileError.
Scene read_scene(const fs::path& folder, const io::ReadOptions& options);

/// The stations of a survey: those of a folder, where every scan of an E57 is one, or each scan of one file, which is
/// then the scene's `folder`. Throws io::FileError, and RequestError for a file of a format that holds one scan.
Scene read_site(const fs::path& folder_or_file, const io::ReadOptions& options);

struct SceneSearch {
    std::vector<Scene> scenes;
    std::vector<std::string> notes;
    std::vector<std::string> errors;  ///< folders that cannot be listed
};

/// `root` and the folders under it that have a benchmark's layout or two scans. Leaves out `output`, the output of
/// earlier runs, and whatever lies inside a benchmark's scene. Throws io::FileError if `root` cannot be listed.
SceneSearch find_scenes(const fs::path& root, const fs::path& output, const io::ReadOptions& options);

}  // namespace gravreg::site
