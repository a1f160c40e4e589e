#include "site/output_check.hpp"

#include <set>

#include "io/file/output_file.hpp"

namespace gravreg::site {
namespace {

fs::path resolved(const fs::path& path) {
    std::error_code ignored;
    return fs::weakly_canonical(fs::absolute(path), ignored);
}

[[noreturn]] void refuse(const fs::path& folder) {
    throw RequestError(folder.string() + " holds inputs, so outputs cannot go there; choose another folder");
}

}  // namespace

void check_output_is_apart(const std::vector<Scene>& scenes, const std::vector<fs::path>& folders,
                           const std::vector<fs::path>& clouds) {
    std::set<fs::path> taken;  // each with a slash at its end
    for (const Scene& scene : scenes) {
        for (const fs::path& folder : {scene.folder, scene.scans_folder, scene.truth_folder}) {
            if (!folder.empty()) taken.insert(resolved(folder) / "");
        }
        for (const ScanFile& scan : scene.scans) {
            if (scan.array) continue;
            if (clouds.empty()) taken.insert(resolved(scan.path).remove_filename());
            for (const fs::path& cloud : clouds) {
                if (io::is_same_file(cloud, scan.path)) refuse(cloud.parent_path());
            }
        }
    }
    for (const fs::path& folder : folders) {
        if (taken.count(resolved(folder) / "") != 0) refuse(folder);
    }
}

}  // namespace gravreg::site
