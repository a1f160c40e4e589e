#include "io/records/las_names.hpp"

#include "io/text/cells.hpp"

namespace gravreg::io {
namespace {

/// By name_key, which already matches GpsTime, gpstime and GPS_Time. These are from PDAL, CloudCompare, laspy and lidR.
constexpr std::pair<std::string_view, std::string_view> kOtherKeys[] = {
    {"returnnum", "returnnumber"},
    {"numreturns", "numberofreturns"},
    {"numberofreturn", "numberofreturns"},
    {"scandirection", "scandirectionflag"},
    {"scandirflag", "scandirectionflag"},
    {"flightlineedge", "edgeofflightline"},
    {"classflags", "classificationflags"},
    {"syntheticflag", "synthetic"},
    {"keypointflag", "keypoint"},
    {"withheldflag", "withheld"},
    {"overlapflag", "overlap"},
    {"scanchannel", "scannerchannel"},
    {"scananglerank", "scanangle"},
    {"ptsrcid", "pointsourceid"},
    {"infrared", "nir"},
    {"nearinfrared", "nir"},
};

std::string usual_key(std::string_view name) {
    std::string key = name_key(name);
    if (starts_with(key, "scalar")) key.erase(0, 6);  // CloudCompare
    for (const auto& [other, usual] : kOtherKeys) {
        if (key == other) return std::string(usual);
    }
    return key;
}

}  // namespace

const Field* find_las_field(const Layout& layout, std::string_view name) {
    if (const Field* exact = layout.find(name)) return exact;
    const std::string key = name_key(name);
    for (const Field& field : layout.fields) {
        if (field.count == 1 && usual_key(field.name) == key) return &field;
    }
    return nullptr;
}

}  // namespace gravreg::io
