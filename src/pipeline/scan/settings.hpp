// What a user can set, and the config files and presets that set it.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "io/reader.hpp"

namespace gravreg {

using Direction = std::array<double, 3>;

struct Settings {
    double voxel = 0;             ///< finest grid for features, in the file's units; 0 chooses it from the data
    Direction gravity{0, 0, -1};  ///< down, of any length
    bool full_search = true;      ///< false stops after the paper's three stages
    bool pcl_frontend = false;    ///< PCL's own classes in place of the tuned kernels
    bool refine = true;           ///< false reports the 4-DOF pose
    bool remove_ground = false;   ///< describe only what stands on the ground, from the first try
    bool paper_method = false;    ///< one round of features at the voxel size, one pass, and no other source of poses
    io::ReadOptions read;

    // These two never change a result.
    int threads = 1;
    bool portable = false;  ///< no SIMD
};

/// Sets one key of a config file. Throws std::invalid_argument, naming the key and what it takes.
void apply_setting(const std::string& key, const std::string& value, Settings& settings);
/// Throws io::FileError, naming the file and the line.
void apply_config(const std::filesystem::path& file, Settings& settings);
/// Throws std::invalid_argument for a name that is not in preset_names().
void apply_preset(const std::string& name, Settings& settings);
std::vector<std::string> preset_names();

/// One line that differs whenever the results could, `read` aside.
std::string fingerprint(const Settings& settings);

}  // namespace gravreg
