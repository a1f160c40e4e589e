// Loading PCL's libraries takes as long as aligning a small pair. So the program and the shared library define the PCL
// front end's two functions themselves, which keeps the pipeline's own, and with them PCL, out of their links. These
// pass each call on to a module that holds the real ones, and load it at the first.
#include <dlfcn.h>
#include <link.h>

#include <filesystem>
#include <stdexcept>

#include "pipeline/features/pcl_module.hpp"

namespace gravreg {
namespace {

/// The module is beside its host in a build folder, and under the library folder once installed.
std::filesystem::path module_path() {
    Dl_info info;
    void* host = nullptr;
    dladdr1(reinterpret_cast<void*>(module_path), &info, &host, RTLD_DL_LINKMAP);
    const char* library = host != nullptr ? static_cast<const link_map*>(host)->l_name : "";
    const bool in_program = *library == '\0';
    const std::filesystem::path folder =
        std::filesystem::canonical(in_program ? "/proc/self/exe" : library).parent_path();
    if (std::filesystem::exists(folder / GRAVREG_PCL_MODULE)) return folder / GRAVREG_PCL_MODULE;
    return (in_program ? folder / GRAVREG_BIN_TO_LIB : folder) / "gravreg" / GRAVREG_PCL_MODULE;
}

const PclFrontEnd* load_module() {
    void* module = dlopen(module_path().c_str(), RTLD_LAZY);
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
