#include "report/site_report.hpp"

#include "report/survey/paint.hpp"
#include "report/survey/summary.hpp"
#include "report/survey/tables.hpp"
#include "report/survey/viewer.hpp"

namespace gravreg::report {

void write_site_report(const std::filesystem::path& path, const site::SiteResult& site,
                       const site::LayerSource& layer_of, int threads) {
    SiteLayout layout = lay_out(site, layer_of, threads);
    paint_sheets(layout, layer_of, threads);
    Page page(path, "Site registration report", site.title, kViewerStyle);
    page.add(site_summary(site, layout));
    add_viewer(page, site, layout);
    page.add("<section id='doubts'>" + left_out_table(site, layout) + control_summary(site) + control_table(site) +
             "</section>\n");
    page.add(station_table(site, layout) + link_tables(site) + site_terms(site));
    page.finish(kViewerScript);
}

}  // namespace gravreg::report
