// Opens the points of a LAS file, or of a LAZ file through its layer.
#include <algorithm>
#include <cmath>

#include "io/formats/laz/laz.hpp"
#include "io/formats/readers.hpp"
#include "io/records/binary_reader.hpp"

namespace gravreg::io {
namespace {

void describe_system(const InputFile& file, const las::Header& header, ScanDescription& description) {
    description.system = facts_of(las::read_system(file, header));
    if (description.system.geocentric) {
        description.warnings.emplace_back(
            "its coordinates are about the earth's centre, so z is not up; project it first");
    }
    double reach = 0;
    for (std::size_t k = 0; k < 4; ++k)
        reach = std::max(reach, std::abs(load<double>(&header.bytes[las::kBounds + 8 * k])));
    if (description.system.units.degrees && reach > 400) {  // a full turn in grads
        description.system.units.degrees = false;
        description.warnings.emplace_back("its coordinate system says degrees, but its x and y are too large for that");
    }
}

}  // namespace

std::unique_ptr<BlockReader> open_las(const InputFile& file) {
    const las::Header header = las::read_header(file);
    ScanDescription description;
    description.format = "LAS 1." + std::to_string(header.minor) + ", point format " + std::to_string(header.format);
    description.layout = header.layout;
    description.points = header.points;
    description.warnings = header.warnings;
    describe_system(file, header, description);
    if (header.compressed) return laz::open_points(file, header, std::move(description));
    check_record_count(file, description, header.point_offset, header.point_end);
    check_surplus(file, description, header.point_offset + header.points * header.layout.record_size, header.point_end);
    return std::make_unique<BinaryReader>(file, std::move(description), header.point_offset);
}

}  // namespace gravreg::io
