// The readers of the scan formats, one source file each.
#pragma once

#include <memory>
#include <string_view>

#include "io/records/block_reader.hpp"
#include "io/records/scan_list.hpp"
#include "io/text/table_shape.hpp"
#include "io/text/text_file.hpp"

namespace gravreg::io {

std::unique_ptr<BlockReader> open_ply(const TextFile& text, const ReadOptions& options);
std::unique_ptr<BlockReader> open_pcd(const TextFile& text, const ReadOptions& options);
/// LAS and LAZ.
std::unique_ptr<BlockReader> open_las(const InputFile& file);
std::unique_ptr<BlockReader> open_kitti(const InputFile& file, const ReadOptions& options);
/// XYZ, TXT, CSV, ASC and PTS. `format` is what to call it.
std::unique_ptr<BlockReader> open_xyz(const TextFile& text, const ReadOptions& options, const std::string& format);

std::shared_ptr<const ScanList> list_e57(const InputFile& file);
std::shared_ptr<const ScanList> list_ptx(const TextFile& text);

/// The body of a binary_compressed PCD, which starts at `offset`.
std::unique_ptr<BlockReader> open_compressed_pcd(const InputFile& file, ScanDescription description,
                                                 std::uint64_t offset);

/// Seven finite numbers from words[first]: x y z, then a quaternion w x y z.
std::optional<Viewpoint> parse_viewpoint(const std::vector<std::string_view>& words, std::size_t first);

}  // namespace gravreg::io
