// Loading PCL's libraries takes as long as aligning a small pair. So the program defines the PCL front end's two
// functions itself, which keeps the pipeline's own, and with them PCL, out of its link. These pass each call on to a
// module that holds the real ones, and load it at the first.
#include <dlfcn.h>

#include <filesystem>
#include <stdexcept>

#include "pcl_module.hpp"

namespace gravreg {
namespace {

/// The module is beside the program in a build folder, and under the library folder once installed.
const PclFrontEnd* load_module() {
    const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    std::filesystem::path file = folder / GRAVREG_PCL_MODULE;
    if (!std::filesystem::exists(file)) file = folder / GRAVREG_MODULE_FOLDER / GRAVREG_PCL_MODULE;
    void* module = dlopen(file.c_str(), RTLD_LAZY);
    const void* table = module != nullptr ? dlsym(module, "gravreg_pcl_front_end") : nullptr;
    if (table == nullptr) throw std::runtime_error(std::string("cannot load the PCL front end: ") + dlerror());
    return static_cast<const PclFrontEnd*>(table);
}

const PclFrontEnd& front_end() {
    static const PclFrontEnd* const table = load_module();
    return *table;
}

}  // namespace

Features describe_pcl(const Points& points, float voxel, const Eigen::Vector3f& viewpoint, const Settings& settings) {
    return front_end().describe(points, voxel, viewpoint, settings);
}

NearestLists nearest_pcl(const Features& queries, const Features& others, const Settings& settings) {
    return front_end().nearest(queries, others, settings);
}

}  // namespace gravreg
