// The parts of ASPRS LAS 1.0 to 1.5 that reading and writing share.
#pragma once

#include <string>
#include <vector>

#include "io/records/fields.hpp"
#include "io/units/coordinate_system.hpp"

namespace gravreg::io::las {

/// Byte offsets in the public header block.
enum HeaderOffset : std::size_t {
    kGlobalEncoding = 6,
    kVersionMajor = 24,
    kVersionMinor = 25,
    kSystem = 26,
    kSoftware = 58,
    kCreationDay = 90,
    kCreationYear = 92,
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
    kTimeOffset = 391,
};

/// Byte offsets in the descriptor of one field of extra bytes.
enum ExtraOffset : std::size_t {
    kExtraType = 2,
    kExtraOptions = 3,
    kExtraName = 4,
    kExtraNoData = 40,
    kExtraScale = 112,
    kExtraBias = 136
};

/// Bits of the global encoding.
enum EncodingFlag : unsigned {
    kStandardTimeFlag = 1,
    kInternalWavesFlag = 2,
    kExternalWavesFlag = 4,
    kMadeUpReturnsFlag = 8,
    kWktFlag = 16,
    kTimeOffsetFlag = 64,
};

inline constexpr std::size_t kExtraDescriptorSize = 192;
inline constexpr std::size_t kRecordHeaderSize = 54;
inline constexpr std::size_t kExtendedRecordHeaderSize = 60;

inline std::size_t header_size(int minor) {
    return minor >= 4 ? 375 : (minor == 3 ? 235 : 227);
}

/// A variable-length record, before the points or (extended) after them.
struct Record {
    bool describes_extra_bytes() const { return user == "LASF_Spec" && id == 4; }
    /// The specification of version 1.3 misspelt its own name, and files follow it.
    bool holds_waveforms() const { return extended && id == 65535 && (user == "LASF_Spec" || user == "LAS_Spec"); }
    std::size_t header_size() const { return extended ? kExtendedRecordHeaderSize : kRecordHeaderSize; }
    /// At most the first `most` bytes after its header.
    std::string content(const InputFile& file, std::size_t most) const;

    std::string user;
    std::uint16_t id = 0;
    bool extended = false;
    std::uint64_t offset = 0;  ///< of its header
    std::uint64_t size = 0;    ///< with its header
};

struct Header {
    std::string bytes;  ///< as stored, cut or filled with zeros to the size of version 1.4
    int minor = 0;
    int format = 0;
    bool compressed = false;  ///< as LAZ
    std::uint64_t points = 0;
    std::uint64_t point_offset = 0;
    std::uint64_t point_end = 0;  ///< where extended records start, or else the file ends
    std::vector<Record> records;
    Layout layout;
    std::vector<std::string> warnings;
};

Header read_header(const InputFile& file);

/// Of a file with both WKT and GeoTIFF keys, the kind that its header chooses.
CoordinateSystem read_system(const InputFile& file, const Header& header);

/// The fields of point format 0 to 10, with x, y and z not yet scaled.
Layout standard_layout(int format);

}  // namespace gravreg::io::las
