// What batch and survey share on the command line.
#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>

#include "command_line.hpp"
#include "site/layout.hpp"

namespace gravreg::cli {

/// `own`, between --output and the flags for memory, settings and written clouds.
std::vector<Flag> folder_flags(const std::vector<Flag>& own, std::size_t default_cache_bytes);

/// The one operand, DIR.
std::filesystem::path input_folder(const Arguments& arguments);
std::filesystem::path output_folder(const Arguments& arguments);
/// What --cloud-format asks for, once it is known that it can be written.
std::string cloud_extension(const Arguments& arguments);
std::size_t cache_bytes(const Arguments& arguments, std::size_t fallback);

/// Runs a command, for which a request that cannot be met is wrong usage.
template <int (*kRun)(const Arguments&)>
int with_usage_errors(const Arguments& arguments) {
    try {
        return kRun(arguments);
    } catch (const site::RequestError& error) {
        throw UsageError(error.what());
    }
}

/// One line on standard error, in one write, so that the lines of several processes do not mix.
void say(const std::string& line);
/// Prints it on standard output, replacing bytes of names that are not UTF-8.
void print_object(const nlohmann::ordered_json& object);
nlohmann::ordered_json number_or_null(const std::optional<double>& value);

}  // namespace gravreg::cli
