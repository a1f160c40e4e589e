// What the XML of an E57 file says of one scan.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/formats/e57/xml.hpp"
#include "io/records/block_reader.hpp"
#include "io/text/pose_file.hpp"

namespace gravreg::io::e57 {

/// One field of the points. Each is stored apart from the others, as one stream of bits.
struct Column {
    enum class Kind { kInteger, kFloat, kText };

    bool is_scaled() const { return scale != 1 || offset != 0; }

    std::string name;
    Kind kind = Kind::kFloat;
    unsigned bits = 0;  ///< of each value; 0 for a constant, and for text
    std::int64_t minimum = 0;
    std::int64_t maximum = 0;
    double scale = 1;  ///< an integer's value is (bits + minimum) * scale + offset
    double offset = 0;
};

struct Scan {
    /// The index of the column of that name, if it holds numbers.
    std::optional<std::size_t> find(std::string_view column) const;

    std::string name;
    Pose pose = kIdentityPose;
    std::optional<double> capture_time;
    std::uint64_t points = 0;
    std::uint64_t section = 0;  ///< where its points start
    std::vector<Column> columns;
    std::optional<Limits> intensity;
    std::optional<double> brightest;  ///< that a channel of colour can be
};

/// Whether parse_scan needs this child of a scan.
bool describes_points(std::string_view name);

/// `number` counts from 1, for messages.
Scan parse_scan(const Element& element, std::size_t number, const InputFile& file);

/// The pose of a scan or an image, where a part that is missing does nothing. None if it is not made of numbers.
std::optional<Pose> pose_of(const Element& item);
Element pose_element(const Pose& pose);

/// From a quaternion of length 1.
Pose pose_from(const Viewpoint& viewpoint);
/// First `inner`, then `outer`.
Pose compose(const Pose& outer, const Pose& inner);

}  // namespace gravreg::io::e57
