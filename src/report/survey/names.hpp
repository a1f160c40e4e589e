// What the drawings, the tables and the summary must call by the same name.
#pragma once

#include <algorithm>

#include "report/html.hpp"
#include "site/survey/result.hpp"

namespace gravreg::report {

/// Of a scan that is left out, the report shows this many places.
constexpr std::size_t kPlacesShown = 6;

// A mark on a sheet and a row of a table that have the same key are picked together.

inline std::string station_key(std::size_t station) {
    return "station-" + std::to_string(station);
}

inline std::string place_key(std::size_t station, std::size_t place) {
    return station_key(station) + "-place-" + std::to_string(place);
}

inline std::string link_key(std::size_t link) {
    return "link-" + std::to_string(link);
}

inline std::string point_key(std::size_t point) {
    return "point-" + std::to_string(point);
}

/// Text that picks `key` when it is clicked.
inline std::string picker(const std::string& key, std::string_view text, const std::string& attributes = "") {
    return "<a href='#" + key + "' data-pick='" + key + "'" + attributes + '>' + escape(text) + "</a>";
}

inline double in_mm(const site::SiteResult& site, double length) {
    return 1000 * site.unit.metres * length;
}

/// To a millimetre or better.
inline std::string coordinate(const site::SiteResult& site, double value) {
    return fixed(value, site.unit.metres < 0.1 ? 2 : 3);
}

inline bool is_turned_to_north(const site::SiteResult& site) {
    if (!site.control || !site.on_map()) return false;
    const std::vector<site::Unchecked>& unchecked = site.control->unchecked;
    return std::count(unchecked.begin(), unchecked.end(), site::Unchecked::kHeadingNotFixed) == 0;
}

inline bool has_sigmas(const site::SiteResult& site) {
    return std::any_of(site.stations.begin(), site.stations.end(),
                       [](const site::StationRow& station) { return station.pose && station.covariance.trace() > 0; });
}

inline Tone tone_of(const site::ControlRow& point) {
    return point.role == site::ControlRole::kRejected || !point.fits ? Tone::kBad : Tone::kGood;
}

}  // namespace gravreg::report
