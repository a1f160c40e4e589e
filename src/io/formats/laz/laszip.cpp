#include "io/formats/laz/laszip.hpp"

#include <dlfcn.h>

#include <cstdlib>
#include <new>
#include <optional>
#include <string>
#include <typeinfo>
#include <vector>

#include "io/file/file_error.hpp"

#ifdef GRAVREG_SANITIZE
/// LASzip 3.4 loses some hundred bytes for each chunk of the newer point formats, and a few on refusing a header.
extern "C" const char* __lsan_default_suppressions() {
    return "leak:liblaszip\n";
}
#endif

namespace gravreg::io::laz {
namespace {

constexpr const char* kVariable = "GRAVREG_LASZIP";

std::string environment(const char* name) {
    const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing here sets any
    return value != nullptr ? value : "";
}

std::vector<std::string> places_to_look() {
    if (std::string chosen = environment(kVariable); !chosen.empty()) return {std::move(chosen)};
    // scripts/install-laszip puts conda-forge's build in the second place.
    std::vector<std::string> folders{"", "/usr/local/lib/gravreg/"};
    if (const std::string conda = environment("CONDA_PREFIX"); !conda.empty()) folders.push_back(conda + "/lib/");
    std::vector<std::string> places;
    for (const std::string& folder : folders) {
        for (const char* name : {"liblaszip.so.8", "liblaszip.8.dylib"}) places.push_back(folder + name);
    }
    return places;
}

/// The functions that take a stream are C++, so their symbols spell out their parameters, as a type's name does.
template <class... Parameters>
bool find(void* library, const std::string& short_name, int (*&function)(Parameters...)) {
    const std::string name = "laszip_" + short_name;
    const std::string type = typeid(void(Parameters...)).name();  // "Fv", the parameters, and "E"
    void* symbol = dlsym(library, name.c_str());
    if (symbol == nullptr) {
        symbol = dlsym(library, ("_Z" + std::to_string(name.size()) + name + type.substr(2, type.size() - 3)).c_str());
    }
    function = reinterpret_cast<int (*)(Parameters...)>(symbol);
    return symbol != nullptr;
}

std::optional<Laszip> load() {
    for (const std::string& place : places_to_look()) {
        void* library = dlopen(place.c_str(), RTLD_NOW | RTLD_LOCAL);
        if (library == nullptr) continue;
        Laszip f{};
        const auto get = [&](const char* name, auto& function) { return find(library, name, function); };
        if (get("create", f.create) && get("destroy", f.destroy) && get("get_point_pointer", f.get_point_pointer) &&
            get("decompress_selective", f.decompress_selective) && get("open_reader", f.open_reader) &&
            get("open_reader_stream", f.open_reader_stream) && get("read_point", f.read_point) &&
            get("close_reader", f.close_reader) && get("set_point_type_and_size", f.set_point_type_and_size) &&
            get("request_native_extension", f.request_native_extension) && get("set_chunk_size", f.set_chunk_size) &&
            get("create_laszip_vlr", f.create_laszip_vlr) && get("open_writer_stream", f.open_writer_stream) &&
            get("write_point", f.write_point) && get("close_writer", f.close_writer)) {
            return f;
        }
        dlclose(library);
    }
    return std::nullopt;
}

const std::optional<Laszip>& loaded() {
    static const std::optional<Laszip> functions = load();
    return functions;
}

}  // namespace

bool has_laszip() {
    return loaded().has_value();
}

const Laszip& laszip(const std::filesystem::path& path) {
    if (const std::optional<Laszip>& functions = loaded()) return *functions;
    const std::string chosen = environment(kVariable);
    throw FileError(path, "LAZ needs the library LASzip 3, which " +
                              (chosen.empty() ? "was not found" : kVariable + ("=" + chosen) + " does not name") +
                              "; install it with 'apt install liblaszip8' (Debian 13), or with 'micromamba create -p "
                              "DIR -c conda-forge laszip' and " +
                              kVariable + "=DIR/lib/liblaszip.so");
}

Handle::Handle(const Laszip& functions) : functions_(functions) {
    if (functions.create(&handle_) != 0) throw std::bad_alloc();
    functions.get_point_pointer(handle_, &point_);
}

Handle::~Handle() {
    // It refuses to destroy one that is open, and only notes an error on closing one that is not.
    functions_.close_reader(handle_);
    functions_.close_writer(handle_);
    functions_.destroy(handle_);
}

}  // namespace gravreg::io::laz
