// Takes scans from one E57 file into another with new poses, and changes nothing else.
#pragma once

#include <map>

#include "io/formats/e57/document.hpp"
#include "io/writer.hpp"

namespace gravreg::io::e57 {

struct Move {
    Pose pose = kIdentityPose;  ///< comes after the scan's own
    std::size_t place = 0;      ///< in the new file
    std::string name;           ///< if the scan has none
};

/// Copies the scans that `moves` names by index, with their images and whatever extensions hold. The file has
/// `scan_count` scans. Adds its points and notes to `result`.
void repose_scans(const InputFile& source, std::size_t scan_count, const std::map<std::size_t, Move>& moves,
                  PageWriter& pages, Document& document, WriteResult& result);

}  // namespace gravreg::io::e57
