#include "site/survey/tables.hpp"

#include "site/csv.hpp"

namespace gravreg::site {

std::string stations_csv(const SiteResult& site) {
    Csv csv(
        "scan,status,number,x,y,z,heading_deg,tilt_deg,links,hangs_on_one_link,group,note,"
        "sigma_x,sigma_y,sigma_z,cause");
    for (const StationRow& station : site.stations) {
        const bool placed = station.pose.has_value();
        const auto if_placed = [&](double value) { csv.number(placed ? std::optional(value) : std::nullopt); };
        csv.row().text(station.name).text(placed ? "placed" : "unplaced");
        csv.count(placed ? std::optional(station.number) : std::nullopt);
        const Eigen::Vector3d &at = station.position, sigma = station.sigma();
        for (const double value : {at.x(), at.y(), at.z(), station.heading_deg, station.tilt_deg}) if_placed(value);
        csv.count(station.links).count(station.hangs_on_one_link);
        csv.count(station.group > 0 ? std::optional(station.group) : std::nullopt).text(station.note);
        for (const double value : {sigma.x(), sigma.y(), sigma.z()}) if_placed(value);
        const std::optional<LeftOut> cause = station.left_out;
        csv.text(cause ? name_of(*cause) : "");
    }
    return csv.content();
}

std::string links_csv(const SiteResult& site) {
    Csv csv(
        "source,target,status,origin,rms,overlap,within_6mm,weakest_axis,misclosure,misclosure_deg,in_loop,reason,"
        "margin,weight");
    for (const LinkRow& link : site.links) {
        csv.row().text(site.stations[link.source].name).text(site.stations[link.target].name);
        csv.text(name_of(link.status)).text(name_of(link.origin));
        for (const double value : {link.rms, link.overlap, link.within_6mm, link.weakest_strength}) {
            csv.number(link.measured() ? std::optional(value) : std::nullopt);
        }
        csv.number(link.misclosure).number(link.misclosure_deg).count(link.in_loop).text(link.reason);
        csv.number(link.margin).number(link.used() ? std::optional(link.weight) : std::nullopt);
    }
    return csv.content();
}

std::string control_csv(const SiteResult& site) {
    Csv csv("point,role,residual_x,residual_y,residual_z,residual,fits,x,y,z,scans,note");
    if (!site.control) return csv.content();
    for (const ControlRow& point : site.control->points) {
        const Eigen::Vector3d &residual = point.residual, &at = point.position;
        csv.row().text(point.name).text(name_of(point.role));
        for (const double value : {residual.x(), residual.y(), residual.z(), residual.norm()}) csv.number(value);
        csv.count(point.fits)
            .number(at.x())
            .number(at.y())
            .number(at.z())
            .count(point.seen_from.size())
            .text(point.note);
    }
    return csv.content();
}

}  // namespace gravreg::site
