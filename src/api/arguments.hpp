// The C API's structs, checked and turned into the pipeline's. A wrong one throws std::invalid_argument.
#pragma once

#include <gravreg/scans.h>

#include <string>

#include "pipeline/scan/settings.hpp"
#include "site/scan_file.hpp"

namespace gravreg::api {

/// The defaults for null.
gravreg_settings known_settings(const gravreg_settings* given);
/// `role` is what messages call it, such as "the source".
gravreg_scan known_scan(const gravreg_scan* given, const std::string& role);

/// A scene's own config file comes after the caller's, as it does for the program.
Settings settings_of(const gravreg_settings& given, const std::filesystem::path& scene_config = {});
Direction direction_of(const double* xyz, const std::string& role);

/// Its name is the given one, or else the path, or empty. Throws io::FileError too.
site::ScanFile scan_of(const gravreg_scan& given, const std::string& role, const io::ReadOptions& options);

}  // namespace gravreg::api
