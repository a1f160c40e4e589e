// Coordinate systems as LAS files state them.
#pragma once

#include "io/scan_samples.hpp"

namespace gravreg::test {

using KeyValues = std::vector<std::pair<std::uint16_t, std::uint16_t>>;

inline std::string key_directory(const KeyValues& keys) {
    using Word = std::uint16_t;
    std::string bytes = bytes_of<Word, Word, Word, Word>(1, 1, 0, keys.size());
    for (const auto& [key, value] : keys) bytes += bytes_of<Word, Word, Word, Word>(key, 0, 1, value);
    return bytes;
}

inline LasSample las_with_keys(const KeyValues& keys) {
    LasSample las;
    las.record = las_record("LASF_Projection", 34735, key_directory(keys));
    return las;
}

inline std::string geographic_wkt() {
    return R"(GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],PRIMEM["Greenwich",0],)"
           R"(UNIT["degree",0.0174532925199433]])";
}

inline std::string projected_wkt(const std::string& unit = R"(UNIT["metre",1])") {
    return R"wkt(PROJCS["Site (grid)",)wkt" + geographic_wkt() + R"(,PROJECTION["Transverse_Mercator"],)" + unit + "]";
}

inline LasSample las_with_wkt(const std::string& wkt) {
    LasSample las;
    las.minor = 4;
    las.global_encoding = 16;
    las.record = las_record("LASF_Projection", 2112, wkt + '\0');
    return las;
}

}  // namespace gravreg::test
