// Poses as text: the four rows of a 4x4 matrix.
#pragma once

#include <array>
#include <filesystem>
#include <string>

#include "io/file/file_error.hpp"
#include "io/file/read_options.hpp"

namespace gravreg::io {

/// A rigid 4x4 matrix, row by row.
using Pose = std::array<double, 16>;

inline constexpr Pose kIdentityPose = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

/// `a` after `b`. These three also take the matrices that change units or mirror.
Pose product(const Pose& a, const Pose& b);
double determinant(const Pose& matrix);
/// To within the rounding of three decimals.
bool is_rigid(const Pose& matrix);

/// Reads four rows of four numbers (or the first three, or all on one line), exactly as stored. Refuses a matrix that
/// scales, shears or mirrors by more than rounding explains.
Pose read_pose(const std::filesystem::path& path, const ReadOptions& options = {});
/// The stored matrix between `after` and `before`, which must together be rigid.
Pose read_pose(const std::filesystem::path& path, const ReadOptions& options, const Pose& after, const Pose& before);

/// Four lines, with every digit that a double needs.
std::string format_pose(const Pose& pose);

void write_pose(const std::filesystem::path& path, const Pose& pose);

}  // namespace gravreg::io
