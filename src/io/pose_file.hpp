// Poses as text: the four rows of a 4x4 matrix.
#pragma once

#include <array>
#include <filesystem>
#include <string>

#include "io/file_error.hpp"
#include "io/read_options.hpp"

namespace gravreg::io {

/// A rigid 4x4 matrix, row by row.
using Pose = std::array<double, 16>;

inline constexpr Pose kIdentityPose = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

/// Reads four rows of four numbers (or the first three, or all on one line), exactly as stored. Refuses a matrix that
/// scales, shears or mirrors by more than rounding explains.
Pose read_pose(const std::filesystem::path& path, const ReadOptions& options = {});

/// Four lines, with every digit that a double needs.
std::string format_pose(const Pose& pose);

void write_pose(const std::filesystem::path& path, const Pose& pose);

}  // namespace gravreg::io
