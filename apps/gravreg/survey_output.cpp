#include "survey_output.hpp"

#include <iostream>

#include "folder_flags.hpp"
#include "site/wording.hpp"

namespace gravreg::cli {
namespace {

constexpr double kSignificantSigmas = 4;

void print_control_summary(const site::ControlResult& control, const site::Unit& unit) {
    for (const site::ControlRole role : {site::ControlRole::kControl, site::ControlRole::kCheck}) {
        std::size_t count = 0;
        double squares = 0;
        for (const site::ControlRow& point : control.points) {
            if (point.role != role) continue;
            ++count;
            squares += point.residual.squaredNorm();
        }
        if (count == 0) continue;
        std::cout << counted(count, name_of(role) + std::string(" point")) << ": RMS residual "
                  << site::millimetres(std::sqrt(squares / count) * unit.metres) << '\n';
    }
    if (!control.scale) return;
    std::cout << "scale " << fixed(*control.scale, 6) << " +- " << fixed(control.scale_sigma, 6)
              << (control.scale_applied ? ", applied\n" : ", not applied\n");
}

}  // namespace

void print_survey_summary(const site::SurveyResult& result) {
    const site::SiteResult& site = result.site;
    std::cout << site.placed() << " of " << counted(site.stations.size(), "scan") << " placed";
    if (site.reference) {
        std::cout << (site.on_map() ? " on the map" : " in the frame of " + site.stations[*site.reference].name);
    }
    const auto used = std::count_if(site.links.begin(), site.links.end(), [](const auto& link) { return link.used(); });
    std::cout << "; " << counted(used, "link") << " from " << counted(result.pairs_tried, "pair") << " tried\n";
    double worst = 0;
    for (const site::StationRow& station : site.stations) worst = std::max(worst, station.sigma().maxCoeff());
    if (worst > 0) std::cout << "largest sigma of a station: " << site::millimetres(worst * site.unit.metres) << '\n';
    if (site.control && site.on_map()) print_control_summary(*site.control, site.unit);
}

void say_remarks(const site::SiteResult& site) {
    for (const site::StationRow& station : site.stations) {
        if (!station.pose) say("not placed: " + station.name + ": " + station.note);
        if (station.hangs_on_one_link) say("warning: " + station.name + " hangs on one link");
    }
    if (!site.control) return;
    const site::ControlResult& control = *site.control;
    for (const site::Unchecked what : control.unchecked) say(std::string("note: ") + describe(what));
    if (control.status == site::ControlStatus::kSwapped) {
        say("note: correct the control's header, or give the right order with --control-columns");
    }
    if (!control.scale_applied && std::abs(control.scale.value_or(1) - 1) > kSignificantSigmas * control.scale_sigma) {
        say("note: if the control's scale is meant, --scale applies it");
    }
}

}  // namespace gravreg::cli
