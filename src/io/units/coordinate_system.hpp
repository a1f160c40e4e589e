// A coordinate system as LAS and E57 files state it: as well-known text (WKT), or as GeoTIFF keys.
#pragma once

#include <string>
#include <string_view>

#include "io/units/units.hpp"

namespace gravreg::io {

/// The three GeoTIFF tags, as stored.
struct GeoKeys {
    std::string directory;
    std::string doubles;
    std::string text;
};

/// At most one of the two is filled.
struct CoordinateSystem {
    bool empty() const { return wkt.empty() && keys.directory.empty(); }

    std::string wkt;
    GeoKeys keys;
};

struct SystemFacts {
    std::string name;
    Units units;
    bool geocentric = false;  ///< about the earth's centre, so that z is not up
};

/// Whether `text` starts as a coordinate system in WKT 1 or 2 does.
bool is_wkt(std::string_view text);

/// Damaged text or keys give what could be read, which may be nothing.
SystemFacts facts_of_wkt(std::string_view wkt);
/// Asks PROJ only for a unit that the keys leave to an EPSG code.
SystemFacts facts_of(const CoordinateSystem& system);

/// The system in WKT 1, as LAS 1.4 wants it. WKT 2 stays as it is where PROJ cannot turn it back. Empty for keys
/// that say more than an EPSG code does, and for all keys without PROJ.
std::string as_wkt(const CoordinateSystem& system);

}  // namespace gravreg::io
