// The fields of a point that E57 has names for, beside the coordinates.
#pragma once

#include <array>
#include <string_view>

namespace gravreg::io::e57 {

struct FieldName {
    std::string_view theirs;
    std::string_view ours;
};

inline constexpr std::array<FieldName, 15> kFieldNames{{
    {"intensity", "intensity"},
    {"colorRed", "red"},
    {"colorGreen", "green"},
    {"colorBlue", "blue"},
    {"rowIndex", "row"},
    {"columnIndex", "column"},
    {"returnIndex", "return_index"},
    {"returnCount", "return_count"},
    {"timeStamp", "timestamp"},
    {"isIntensityInvalid", "intensity_invalid"},
    {"isColorInvalid", "colour_invalid"},
    {"isTimeStampInvalid", "timestamp_invalid"},
    {"nor:normalX", "normal_x"},
    {"nor:normalY", "normal_y"},
    {"nor:normalZ", "normal_z"},
}};

inline constexpr std::array<std::string_view, 3> kCartesian{"cartesianX", "cartesianY", "cartesianZ"};
inline constexpr std::array<std::string_view, 3> kSpherical{"sphericalRange", "sphericalAzimuth", "sphericalElevation"};
inline constexpr std::string_view kCartesianState = "cartesianInvalidState";
inline constexpr std::string_view kSphericalState = "sphericalInvalidState";

}  // namespace gravreg::io::e57
