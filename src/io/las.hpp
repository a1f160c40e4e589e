// The parts of ASPRS LAS 1.0 to 1.4 that reading and writing share.
#pragma once

#include <string>
#include <vector>

#include "io/fields.hpp"

namespace gravreg::io::las {

/// Byte offsets in the public header block.
enum HeaderOffset : std::size_t {
    kGlobalEncoding = 6,
    kVersionMajor = 24,
    kVersionMinor = 25,
    kSystem = 26,
    kSoftware = 58,
    kHeaderSize = 94,
    kPointOffset = 96,
    kRecordCount = 100,
    kPointFormat = 104,
    kPointSize = 105,
    kLegacyCount = 107,
    kLegacyCountByReturn = 111,
    kScale = 131,
    kOffset = 155,
    kBounds = 179,
    kWaveformStart = 227,
    kExtendedStart = 235,
    kExtendedCount = 243,
    kCount = 247,
    kCountByReturn = 255,
};

/// Byte offsets in the descriptor of one field of extra bytes.
enum ExtraOffset : std::size_t {
    kExtraType = 2,
    kExtraOptions = 3,
    kExtraName = 4,
    kExtraScale = 112,
    kExtraBias = 136
};

inline constexpr unsigned kWktFlag = 16;  ///< of the global encoding
inline constexpr std::size_t kExtraDescriptorSize = 192;
inline constexpr std::size_t kRecordHeaderSize = 54;
inline constexpr std::size_t kExtendedRecordHeaderSize = 60;

inline std::size_t header_size(int minor) {
    return minor >= 4 ? 375 : (minor == 3 ? 235 : 227);
}

/// A variable-length record, before the points or (extended) after them.
struct Record {
    bool is_projection() const { return user == "LASF_Projection" || (user == "liblas" && id == 2112); }
    bool is_wkt() const { return is_projection() && id == 2112; }

    std::string user;
    std::uint16_t id = 0;
    bool extended = false;
    std::uint64_t offset = 0;  ///< of its header
    std::uint64_t size = 0;    ///< with its header
};

struct Header {
    std::string bytes;  ///< as stored, filled with zeros to the size of version 1.4
    int minor = 0;
    int format = 0;
    std::uint64_t points = 0;
    std::uint64_t point_offset = 0;
    std::uint64_t point_end = 0;  ///< where extended records start, or else the file ends
    std::vector<Record> records;
    Layout layout;
    std::vector<std::string> warnings;
};

Header read_header(const InputFile& file);

/// The fields of point format 0 to 10, with x, y and z not yet scaled.
Layout standard_layout(int format);

}  // namespace gravreg::io::las
