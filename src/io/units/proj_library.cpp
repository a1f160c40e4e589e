#include "io/units/proj_library.hpp"

#include <dlfcn.h>

#include <map>
#include <mutex>

namespace gravreg::io {
namespace {

/// The few functions that are used have not changed since PROJ 6, whose library is number 15.
void* open_library() {
    constexpr int kOldest = 15;
    constexpr int kNewest = 32;
    for (int number = kNewest; number >= kOldest; --number) {
        if (void* library = dlopen(("libproj.so." + std::to_string(number)).c_str(), RTLD_LAZY | RTLD_LOCAL)) {
            return library;
        }
    }
    return nullptr;
}

class Proj {
public:
    /// `definition` is "EPSG:..." or WKT.
    std::string wkt_1(const std::string& definition, bool is_code) const {
        if (!create_context_ || !set_log_ || !from_code_ || !from_wkt_ || !as_wkt_ || !destroy_ || !destroy_context_) {
            return "";
        }
        constexpr int kGdalWkt1 = 4;
        const char* const options[] = {"MULTILINE=NO", nullptr};
        void* context = create_context_();
        if (context == nullptr) return "";
        set_log_(context, nullptr, [](void*, int, const char*) {});
        void* system = is_code ? from_code_(context, definition.c_str())
                               : from_wkt_(context, definition.c_str(), nullptr, nullptr, nullptr);
        const char* text = system != nullptr ? as_wkt_(context, system, kGdalWkt1, options) : nullptr;
        std::string wkt = text != nullptr ? text : "";
        if (system != nullptr) destroy_(system);
        destroy_context_(context);
        return wkt;
    }

private:
    template <class Function>
    Function* find(const char* name) const {
        return library_ != nullptr ? reinterpret_cast<Function*>(dlsym(library_, name)) : nullptr;
    }

    using CreateContext = void*();
    using SetLog = void(void*, void*, void (*)(void*, int, const char*));
    using FromCode = void*(void*, const char*);
    using FromWkt = void*(void*, const char*, const char* const*, char***, char***);
    using AsWkt = const char*(void*, const void*, int, const char* const*);
    using Destroy = void*(void*);

    void* library_ = open_library();
    CreateContext* create_context_ = find<CreateContext>("proj_context_create");
    SetLog* set_log_ = find<SetLog>("proj_log_func");
    FromCode* from_code_ = find<FromCode>("proj_create");
    FromWkt* from_wkt_ = find<FromWkt>("proj_create_from_wkt");
    AsWkt* as_wkt_ = find<AsWkt>("proj_as_wkt");
    Destroy* destroy_ = find<Destroy>("proj_destroy");
    Destroy* destroy_context_ = find<Destroy>("proj_context_destroy");
};

const Proj& proj() {
    static const Proj loaded;
    return loaded;
}

}  // namespace

std::string wkt_of_epsg(int code, int vertical_code) {
    // The scans of a site share their code, and each look-up opens PROJ's database.
    static std::mutex mutex;
    static std::map<std::string, std::string> known;
    const std::string name =
        "EPSG:" + std::to_string(code) + (vertical_code != 0 ? "+" + std::to_string(vertical_code) : "");
    const std::lock_guard lock(mutex);
    if (known.count(name) == 0) known[name] = proj().wkt_1(name, true);
    return known[name];
}

std::string wkt_1_of(const std::string& wkt) {
    return proj().wkt_1(wkt, false);
}

}  // namespace gravreg::io
