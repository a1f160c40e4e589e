#include "site/control/control.hpp"

#include <map>

#include "io/text/cells.hpp"
#include "site/named_table.hpp"

namespace gravreg::site {
namespace {

std::vector<std::string> point_headings() {
    return {"point",  "pointname", "pointid", "pointno", "pointnumber", "name",   "pt",  "ptid",
            "ptname", "ptno",      "pnt",     "p",       "id",          "target", "gcp", "marker",
            "label",  "punkt",     "number",  "no",      "nr",          "station"};
}

Eigen::Vector3d coordinates(const NamedTable& table, const NamedTable::Row& row, std::size_t first) {
    return {table.number(row, first), table.number(row, first + 1), table.number(row, first + 2)};
}

std::optional<double> sigma_in(const NamedTable& table, const NamedTable::Row& row, std::size_t column) {
    if (row.cells[column].empty()) return std::nullopt;
    const double sigma = table.number(row, column);
    if (sigma < 0) table.fail(row, "a sigma cannot be negative");
    return sigma;
}

}  // namespace

std::optional<std::size_t> Control::find_point(const std::string& name) const {
    const std::string lower = io::lower_case(name);
    std::vector<std::size_t> alike;
    for (std::size_t i = 0; i < points.size(); ++i) {
        if (points[i].name == name) return i;
        if (points[i].name.size() == name.size() && io::lower_case(points[i].name) == lower) alike.push_back(i);
    }
    return alike.size() == 1 ? std::optional(alike.front()) : std::nullopt;
}

std::vector<ControlPoint> read_control_points(const fs::path& path, const std::vector<std::string>& columns,
                                              const io::ReadOptions& options) {
    enum { kName, kEasting, kNorthing, kHeight, kSigma, kHeightSigma };
    const std::vector<TableColumn> wanted = {
        {point_headings(), {}, ""},
        number_column({"easting", "eastings", "east", "e", "rechtswert", "ost", "x"}),
        number_column({"northing", "northings", "north", "n", "hochwert", "nord", "y"}),
        number_column({"height", "elevation", "elev", "z", "h", "el", "rl", "level", "altitude", "alt", "ht",
                       "orthoheight", "orthometricheight", "h\xC3\xB6he", "hoehe"}),
        number_column({"sigma", "sigmaxy", "sd", "stdev"}, false),
        number_column({"sigmaz", "sigmaheight", "sdz", "sdheight"}, false),
    };
    const NamedTable table(path, wanted, {columns.empty() ? ColumnOrder::kHeader : ColumnOrder::kStated, columns},
                           options);
    std::vector<ControlPoint> points;
    std::map<std::string, const NamedTable::Row*> earlier;
    for (const NamedTable::Row& row : table.rows()) {
        const Eigen::Vector3d position = coordinates(table, row, kEasting);
        const auto [first, fresh] = earlier.emplace(row.cells[kName], &row);
        if (fresh) {
            const std::optional<double> sigma = sigma_in(table, row, kSigma),
                                        height = sigma_in(table, row, kHeightSigma);
            points.push_back({row.cells[kName], position, sigma, height ? height : sigma});
        } else if (position != coordinates(table, *first->second, kEasting)) {
            table.fail(row, "the point " + io::quote(row.cells[kName]) + " has other coordinates on line " +
                                std::to_string(first->second->line));
        }
    }
    if (points.empty()) throw io::FileError(path, "holds no control points");
    return points;
}

std::vector<Pick> read_picks(const fs::path& path, const Scene& scene, const Control& control,
                             const io::ReadOptions& options) {
    enum { kScan, kPoint, kX };
    std::vector<std::string> headings = point_headings();
    headings.pop_back();  // here a station is a scan
    const std::vector<TableColumn> wanted = {
        scan_column({"scan", "scanname", "scanid", "station", "setup", "file", "cloud"}, scene),
        {headings, [&](const std::string& cell) { return control.find_point(cell).has_value(); }, "a control point"},
        number_column({"x"}),
        number_column({"y"}),
        number_column({"z"}),
    };
    const NamedTable table(path, wanted, {ColumnOrder::kUsual, {}}, options);
    std::vector<Pick> picks;
    for (const NamedTable::Row& row : table.rows()) {
        const Pick pick{scene.find_scan(row.cells[kScan]).value_or(0),
                        control.find_point(row.cells[kPoint]).value_or(0), coordinates(table, row, kX)};
        const auto repeats = [&](const Pick& other) {
            return other.scan == pick.scan && other.point == pick.point && other.position == pick.position;
        };
        if (std::none_of(picks.begin(), picks.end(), repeats)) picks.push_back(pick);
    }
    if (picks.empty()) throw io::FileError(path, "holds no picks");
    return picks;
}

}  // namespace gravreg::site
