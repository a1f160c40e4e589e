#include "pipeline/scan/settings.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "io/text/text.hpp"

namespace gravreg {
namespace {

struct Preset {
    const char* name;
    const char* text;
};

/// The files in config/, built in so that they work wherever the program is.
const Preset kPresets[] = {
#include "presets.inc"
};

constexpr int kConfigVersion = 1;

std::string trimmed(const std::string& text, const char* blanks = " \t") {
    const std::size_t first = text.find_first_not_of(blanks);
    return first == std::string::npos ? "" : text.substr(first, text.find_last_not_of(blanks) - first + 1);
}

[[noreturn]] void refuse(const std::string& key, const std::string& wanted, const std::string& value) {
    throw std::invalid_argument(key + " takes " + wanted + ", not '" + value + "'");
}

std::string lower_case(std::string text) {
    for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return text;
}

/// True for `second`.
bool either(const std::string& key, const std::string& value, const std::string& first, const std::string& second) {
    const std::string word = lower_case(value);
    if (word != first && word != second) refuse(key, first + " or " + second, value);
    return word == second;
}

bool yes_or_no(const std::string& key, const std::string& value) {
    const std::string word = lower_case(value);
    return word == "true" || (word != "false" && either(key, value, "no", "yes"));
}

double voxel_size(const std::string& key, const std::string& value) {
    if (lower_case(value) == "auto") return 0;
    const std::optional<double> size = io::parse_number(value);
    if (!size || !(*size >= 1e-9 && *size <= 1e9)) refuse(key, "a positive size or auto", value);
    return *size;
}

/// Commas part the numbers, unless something else already parts them in three: then they are decimal commas.
Direction direction(const std::string& key, const std::string& value) {
    for (const std::string separators : {"; \t", "; \t,"}) {
        std::string spaced = trimmed(value, " \t[]()");
        std::replace_if(
            spaced.begin(), spaced.end(), [&](char c) { return separators.find(c) != std::string::npos; }, ' ');
        std::istringstream words(spaced);
        std::vector<double> numbers;
        for (std::string word; words >> word;) numbers.push_back(io::parse_number(word).value_or(NAN));
        if (numbers.size() != 3) continue;
        const double length = std::abs(numbers[0]) + std::abs(numbers[1]) + std::abs(numbers[2]);
        if (std::isfinite(length) && length > 0) return {numbers[0], numbers[1], numbers[2]};
    }
    refuse(key, "three numbers X,Y,Z that are not all zero", value);
}

void apply_line(std::string whole, Settings& settings) {
    const std::string no_break_space = "\xC2\xA0";
    for (std::size_t at = 0; (at = whole.find(no_break_space, at)) != std::string::npos;) whole.replace(at, 2, " ");
    const std::string line = trimmed(whole.substr(0, whole.find('#')), " \t;,");
    if (line.empty()) return;
    const std::size_t end = line.find_first_of("=: \t;,");
    if (end == std::string::npos) throw std::invalid_argument("expected 'key = value', not '" + line + "'");
    std::string key = lower_case(trimmed(line.substr(0, end), "\"'"));
    std::replace(key.begin(), key.end(), '_', '-');
    apply_setting(key, trimmed(line.substr(end), "=: \t;,\"'"), settings);
}

}  // namespace

void apply_setting(const std::string& key, const std::string& value, Settings& settings) {
    if (key == "voxel") {
        settings.voxel = voxel_size(key, value);
    } else if (key == "gravity") {
        settings.gravity = direction(key, value);
    } else if (key == "search") {
        settings.full_search = either(key, value, "single", "full");
    } else if (key == "method") {
        settings.paper_method = either(key, value, "auto", "paper");
    } else if (key == "frontend") {
        settings.pcl_frontend = either(key, value, "fast", "pcl");
#ifdef GRAVREG_NO_PCL
        if (settings.pcl_frontend) refuse(key, "only fast in this build, which has no PCL", value);
#endif
    } else if (key == "refine") {
        settings.refine = yes_or_no(key, value);
    } else if (key == "remove-ground") {
        settings.remove_ground = yes_or_no(key, value);
    } else if (key == "version") {
        if (io::parse_number(value) != kConfigVersion) refuse(key, "1 in this release", value);
    } else {
        throw std::invalid_argument(
            "unknown key '" + key +
            "': the keys are voxel, gravity, method, search, frontend, refine, remove-ground and version");
    }
}

void apply_config(const std::filesystem::path& file, Settings& settings) {
    for (const io::TextLine& line : io::read_lines(file, settings.read)) {
        try {
            apply_line(line.text, settings);
        } catch (const std::invalid_argument& error) {
            throw io::FileError(file, "line " + std::to_string(line.number) + ": " + error.what());
        }
    }
}

void apply_preset(const std::string& name, Settings& settings) {
    std::string known;
    for (const Preset& preset : kPresets) {
        known += (known.empty() ? "" : ", ") + std::string(preset.name);
        if (name != preset.name) continue;
        std::istringstream lines(preset.text);
        for (std::string line; std::getline(lines, line);) apply_line(line, settings);
        return;
    }
    refuse("preset", "one of " + known, name);
}

std::vector<std::string> preset_names() {
    std::vector<std::string> names;
    for (const Preset& preset : kPresets) names.emplace_back(preset.name);
    return names;
}

std::string fingerprint(const Settings& settings) {
    std::string line = "voxel=" + io::format_number(settings.voxel) + " gravity=";
    for (const double part : settings.gravity) line += io::format_number(part) + ",";
    line.back() = ' ';
    line += settings.full_search ? "search=full" : "search=single";
    line += settings.pcl_frontend ? " frontend=pcl" : " frontend=fast";
    line += settings.refine ? " refine=yes" : " refine=no";
    line += settings.paper_method ? " method=paper" : "";
    return line + (settings.remove_ground ? " remove-ground=yes" : " remove-ground=no");
}

}  // namespace gravreg
