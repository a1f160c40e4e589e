// The plan of a site, coloured by scan, with its stations and links.
#pragma once

#include "report/picture.hpp"
#include "report/site_report.hpp"

namespace gravreg::report {

Colour station_colour(std::size_t station);

/// An HTML figure; empty when no station is placed.
std::string site_plan(const SiteResult& site, const LayerSource& layer_of);

}  // namespace gravreg::report
