#include "settings_flags.hpp"

#include "io_flags.hpp"

namespace gravreg::cli {

std::vector<Flag> settings_flags() {
    std::string presets;
    for (const std::string& name : preset_names()) presets += (presets.empty() ? "" : ", ") + name;
    std::vector<Flag> flags{
        {"voxel", "SIZE", "finest grid for features, in the files' unit (default: chosen from the data)"},
        {"gravity", "X,Y,Z", "down direction, of any length (default: 0,0,-1)"},
        {"preset", "NAME", "settings for a kind of data: " + presets},
        {"config", "FILE", "settings from a file of 'key = value' lines; flags win over it"},
        {"method", "auto|paper", "every source of poses (default), or the paper's method alone"},
        {"search", "single|full", "the paper's three stages once, or the full search (default)"},
        {"frontend", "fast|pcl", "features from the tuned kernels (default), or from PCL's own classes"},
    };
    const std::vector<Flag> reading = read_flags();
    flags.insert(flags.end(), reading.begin(), reading.end());
    return flags;
}

Settings settings_from(const Arguments& arguments, const std::filesystem::path& scene_config) {
    Settings settings;
    settings.read = read_options(arguments);
    settings.threads = arguments.threads();
    settings.portable = simd_is_off();
    try {
        if (const auto preset = arguments.text("preset")) apply_preset(*preset, settings);
        if (const auto config = arguments.text("config")) apply_config(*config, settings);
        if (!scene_config.empty()) apply_config(scene_config, settings);
        for (const char* key : {"voxel", "gravity", "method", "search", "frontend"}) {
            if (const auto value = arguments.text(key)) apply_setting(key, *value, settings);
        }
    } catch (const std::invalid_argument& error) {
        throw UsageError(std::string("--") + error.what());
    }
    if (arguments.has("no-refine")) settings.refine = false;
    return settings;
}

Direction gravity_from(const Arguments& arguments, const std::string& flag, const Direction& otherwise) {
    Settings settings;
    settings.gravity = otherwise;
    try {
        if (const auto value = arguments.text(flag)) apply_setting("gravity", *value, settings);
    } catch (const std::invalid_argument& error) {
        throw UsageError("--" + flag.substr(0, flag.find("gravity")) + error.what());
    }
    return settings.gravity;
}

SettingNames flag_names() {
    return {"--voxel", "--gravity", "--report", "with --initial and --force", "Leave out --no-refine."};
}

}  // namespace gravreg::cli
