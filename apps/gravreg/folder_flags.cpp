#include "folder_flags.hpp"

#include <algorithm>
#include <iostream>
#include <nlohmann/json.hpp>

#include "io_flags.hpp"
#include "settings_flags.hpp"

namespace gravreg::cli {
namespace {

constexpr std::size_t kMebibyte = 1 << 20;

}  // namespace

std::vector<Flag> folder_flags(const std::vector<Flag>& own, std::size_t default_cache_bytes) {
    std::vector<Flag> flags = {{"output,o", "OUT", "folder for the results; the same command carries on in it"}};
    flags.insert(flags.end(), own.begin(), own.end());
    flags.push_back({"cloud-format", "FORMAT", "of written clouds: pcd (default), ply, las, laz or e57"});
    flags.push_back({"split-scans", "", "take each scan of a file alone, even if they are registered"});
    flags.push_back(
        {"cache", "MIB",
         "memory for scans kept between pairs (default: " + std::to_string(default_cache_bytes / kMebibyte) + ")"});
    for (const std::vector<Flag>& shared : {settings_flags(), write_flags()}) {
        flags.insert(flags.end(), shared.begin(), shared.end());
    }
    return flags;
}

std::filesystem::path input_folder(const Arguments& arguments) {
    if (arguments.operands().size() != 1) throw UsageError("expected one folder of scans");
    return arguments.operands()[0];
}

std::filesystem::path output_folder(const Arguments& arguments) {
    std::string folder = arguments.text("output").value_or("");
    if (folder.empty()) throw UsageError("expected a folder for the results: -o OUT");
    return folder;
}

std::string cloud_extension(const Arguments& arguments) {
    const std::string format = arguments.text("cloud-format").value_or("pcd");
    std::string extension = "." + format;
    if (std::count(io::kCloudExtensions.begin(), io::kCloudExtensions.end(), extension) == 0) {
        throw UsageError("--cloud-format takes pcd, ply, las, laz or e57, not '" + format + "'");
    }
    if (arguments.has("compress") && format != "pcd") throw UsageError("--compress is for --cloud-format pcd only");
    if (arguments.has("offset") && format != "pcd" && format != "ply") {
        throw UsageError("--offset is for --cloud-format pcd and ply only; the others hold map coordinates");
    }
    if (!arguments.has("no-clouds") && !arguments.has("dry-run")) io::check_scan_format("*" + extension);
    return extension;
}

std::size_t cache_bytes(const Arguments& arguments, std::size_t fallback) {
    const std::optional<double> mebibytes = arguments.positive_number("cache");
    return mebibytes ? static_cast<std::size_t>(std::min(*mebibytes, 1e9) * kMebibyte) : fallback;
}

void say(const std::string& line) {
    std::cerr << line + '\n';
}

void print_object(const nlohmann::ordered_json& object) {
    std::cout << object.dump(-1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) << '\n';
}

nlohmann::ordered_json number_or_null(const std::optional<double>& value) {
    return value ? nlohmann::ordered_json(*value) : nlohmann::ordered_json();
}

}  // namespace gravreg::cli
