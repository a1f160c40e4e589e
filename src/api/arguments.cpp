#include "api/arguments.hpp"

#include <cmath>

#include "api/call.hpp"
#include "base/parallel.hpp"
#include "io/array_reader.hpp"
#include "io/read_settings.hpp"
#include "io/text/text.hpp"

namespace gravreg::api {
namespace {

// The first structs ended with these fields. Later releases must accept these sizes.
constexpr std::size_t kFirstScanSize = offsetof(gravreg_scan, name) + sizeof(const char*);
constexpr std::size_t kFirstSettingsSize = offsetof(gravreg_settings, reserved) + sizeof(int);

template <class Struct>
void set_defaults(Struct* to, std::size_t size) {
    if (to == nullptr || size < sizeof to->struct_size) return;
    std::memset(to, 0, size);
    to->struct_size = size;
}

bool is_finite(const double* xyz) {
    return std::isfinite(xyz[0]) && std::isfinite(xyz[1]) && std::isfinite(xyz[2]);
}

io::PointArray array_of(const gravreg_scan& given, const std::string& role) {
    const gravreg_points& points = given.points;
    if (points.count == 0) throw std::invalid_argument(role + " is empty: it has neither points nor a path");
    if (points.xyz == nullptr) throw std::invalid_argument(role + " has a count of points, but a null pointer");
    if (given.part != nullptr) throw std::invalid_argument(role + " is no file, so it has no scans to choose from");
    if (points.scalar != GRAVREG_FLOAT && points.scalar != GRAVREG_DOUBLE) {
        throw std::invalid_argument(role + " is of neither floats nor doubles");
    }
    io::PointArray array;
    array.first = points.xyz;
    array.count = points.count;
    array.is_double = points.scalar == GRAVREG_DOUBLE;
    const std::size_t size = array.is_double ? sizeof(double) : sizeof(float);
    const bool adjacent = given.axis_stride_bytes == 0;
    array.stride = points.stride_bytes == 0 && adjacent ? 3 * size : points.stride_bytes;
    array.axis_stride = adjacent ? static_cast<std::ptrdiff_t>(size) : given.axis_stride_bytes;
    if (array.stride < (adjacent ? 3 * size : size) || static_cast<std::size_t>(std::abs(array.axis_stride)) < size) {
        throw std::invalid_argument(role + " has a stride that makes its numbers overlap");
    }
    if (given.scanner != nullptr) {
        if (!is_finite(given.scanner)) throw std::invalid_argument("the scanner of " + role + " is not finite");
        array.scanner = {given.scanner[0], given.scanner[1], given.scanner[2]};
    }
    return array;
}

}  // namespace

gravreg_settings known_settings(const gravreg_settings* given) {
    return given != nullptr ? copy_known(*given, kFirstSettingsSize, "gravreg_settings") : gravreg_settings{};
}

gravreg_scan known_scan(const gravreg_scan* given, const std::string& role) {
    if (given == nullptr) throw std::invalid_argument(role + " is null");
    return copy_known(*given, kFirstScanSize, "gravreg_scan");
}

Direction direction_of(const double* xyz, const std::string& role) {
    const Direction direction{xyz[0], xyz[1], xyz[2]};
    if (is_finite(xyz) && direction != Direction{}) return direction;
    throw std::invalid_argument(role + " takes three finite numbers that are not all zero");
}

Settings settings_of(const gravreg_settings& given, const std::filesystem::path& scene_config) {
    if (given.threads < 0) throw std::invalid_argument("threads must not be negative");
    Settings settings;
    settings.threads = given.threads > 0 ? std::min<int>(given.threads, GRB_MOST_THREADS) : default_threads();
    settings.portable = given.portable != 0;
    // The options for reading come first, as they hold for the config files too.
    std::vector<std::pair<std::string, std::string>> others;
    for (const char* const* key = given.keys; key != nullptr && key[0] != nullptr; key += 2) {
        if (key[1] == nullptr) throw std::invalid_argument(std::string(key[0]) + " has no value");
        if (!io::apply_read_setting(key[0], key[1], settings.read)) others.emplace_back(key[0], key[1]);
    }
    if (given.preset != nullptr) apply_preset(given.preset, settings);
    if (given.config != nullptr) apply_config(given.config, settings);
    if (!scene_config.empty()) apply_config(scene_config, settings);
    for (const auto& [key, value] : others) apply_setting(key, value, settings);
    if (given.voxel != 0) apply_setting("voxel", io::format_number(given.voxel), settings);
    if (given.gravity != nullptr) settings.gravity = direction_of(given.gravity, "gravity");
    return settings;
}

site::ScanFile scan_of(const gravreg_scan& given, const std::string& role, const io::ReadOptions& options) {
    site::ScanFile scan;
    if (given.path == nullptr) {
        scan.array = array_of(given, role);
    } else if (given.points.xyz != nullptr || given.scanner != nullptr) {
        throw std::invalid_argument(role + " is a file, so it takes neither points nor a scanner");
    } else {
        scan.name = scan.path = given.path;
        if (given.part != nullptr) scan.choice = io::choose_scan(scan.path, given.part, options);
    }
    if (given.name != nullptr) scan.name = given.name;
    return scan;
}

}  // namespace gravreg::api

void gravreg_scan_init(gravreg_scan* scan, size_t struct_size) {
    gravreg::api::set_defaults(scan, struct_size);
}

void gravreg_settings_init(gravreg_settings* settings, size_t struct_size) {
    gravreg::api::set_defaults(settings, struct_size);
}
