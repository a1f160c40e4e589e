// PROJ, loaded the first time that it is needed, so that the program builds and starts without it.
#pragma once

#include <string>

namespace gravreg::io {

/// WKT 1 for an EPSG code, with a vertical one unless that is 0. Empty if PROJ is missing or does not know them.
std::string wkt_of_epsg(int code, int vertical_code = 0);

/// The same system in WKT 1, or empty.
std::string wkt_1_of(const std::string& wkt);

}  // namespace gravreg::io
