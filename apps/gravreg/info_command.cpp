// gravreg info: describes one file.
#include <algorithm>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <limits>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "io/reader.hpp"
#include "io/records/scan_list.hpp"
#include "io/text/cells.hpp"
#include "io_flags.hpp"

namespace gravreg::cli {
namespace {

using Json = nlohmann::ordered_json;
using Triple = std::array<double, 3>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Summary {
    /// With `posed`, no-returns stay out of the bounds: the file has them at the scanner, and not at the site's origin.
    void add(const io::PointChunk& chunk, bool posed) {
        Summary part;  // local, so that it stays in registers
        for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3) {
            // 0 * v is 0 for every finite v, and NaN otherwise.
            if (std::isnan(0 * p[0] + 0 * p[1] + 0 * p[2])) {
                ++part.not_finite;
                continue;
            }
            if (p[0] == 0 && p[1] == 0 && p[2] == 0) {
                ++part.no_returns;
                if (posed) continue;
            }
            for (std::size_t k = 0; k < 3; ++k) {
                part.min[k] = std::min(part.min[k], p[k]);
                part.max[k] = std::max(part.max[k], p[k]);
            }
        }
        part.points = chunk.count - part.not_finite;
        add(part);
    }

    void add(const Summary& other) {
        points += other.points;
        not_finite += other.not_finite;
        no_returns += other.no_returns;
        for (std::size_t k = 0; k < 3; ++k) {
            // Adding 0 turns -0 into 0, which would otherwise depend on the order of the chunks.
            min[k] = std::min(min[k], other.min[k] + 0.0);
            max[k] = std::max(max[k], other.max[k] + 0.0);
        }
    }

    bool has_bounds() const { return min[0] <= max[0]; }

    std::uint64_t points = 0;
    std::uint64_t not_finite = 0;
    std::uint64_t no_returns = 0;
    Triple min{kInfinity, kInfinity, kInfinity};
    Triple max{-kInfinity, -kInfinity, -kInfinity};
};

Summary summarise(io::ScanReader& reader, bool posed, int threads) {
    std::vector<Summary> parts(threads);
    reader.read_points(threads, [&](const io::PointChunk& chunk, int worker) { parts[worker].add(chunk, posed); });
    Summary summary;
    for (const Summary& part : parts) summary.add(part);
    return summary;
}

/// The scans of an E57 or PTX file.
struct Contents {
    std::shared_ptr<const io::ScanList> list;
    std::vector<std::uint64_t> finite_points;  ///< by scan
};

Json to_json(const io::StoredScan& scan, std::uint64_t finite_points) {
    Json rows = Json::array();
    for (auto row = scan.pose.begin(); row != scan.pose.end(); row += 4)
        rows.push_back({row[0], row[1], row[2], row[3]});
    return {{"name", scan.name},
            {"points", finite_points},
            {"count", scan.points},
            {"pose", rows},
            {"scanner", scan.position}};
}

Json to_json(const std::optional<io::Unit>& unit) {
    return unit ? Json(unit->name) : Json();
}

void print_json(const io::ScanReader& reader, const Contents& contents, const Summary& summary) {
    const io::ScanHeader& header = reader.header();
    Json object{
        {"format", header.format},
        {"points", summary.points},
        {"not_finite", summary.not_finite},
        {"no_returns", summary.no_returns},
        {"withheld", reader.withheld_points()},
        {"min", summary.has_bounds() ? Json(summary.min) : Json()},
        {"max", summary.has_bounds() ? Json(summary.max) : Json()},
        {"fields", header.fields},
        {"system", header.system.empty() ? Json() : Json(header.system)},
        {"unit", header.units.degrees ? Json("degrees") : to_json(header.units.horizontal)},
        {"z_unit", to_json(header.units.of_z())},
        {"scanner", header.scanner ? Json(*header.scanner) : Json()},
        {"warnings", reader.warnings()},
    };
    if (const auto& list = contents.list) {
        object["registered"] = list->registered();
        Json& scans = object["scans"] = Json::array();
        for (const io::StoredScan& scan : list->scans()) {
            scans.push_back(to_json(scan, contents.finite_points[scans.size()]));
        }
    }
    std::cout << object.dump(-1, ' ', false, Json::error_handler_t::replace) << '\n';
}

std::ostream& label(const char* text) {
    return std::cout << "  " << std::left << std::setw(9) << text << std::right;
}

void print_triple(const char* text, const Triple& triple) {
    label(text) << std::fixed << std::setprecision(4);
    for (const double value : triple) std::cout << ' ' << std::setw(13) << value;
    std::cout << '\n';
}

void print_text(const std::string& path, const io::ScanReader& reader, const Summary& summary) {
    const io::ScanHeader& header = reader.header();
    std::cout << path << '\n';
    label("format") << header.format << '\n';
    label("points") << summary.points;
    if (summary.no_returns > 1) std::cout << ", of which " << summary.no_returns << " are no-returns at (0, 0, 0)";
    if (summary.not_finite > 0) std::cout << ", and " << summary.not_finite << " more without finite coordinates";
    if (reader.withheld_points() > 0) std::cout << ", and " << reader.withheld_points() << " more that are withheld";
    std::cout << '\n';
    if (!header.system.empty()) label("system") << io::quote(header.system) << '\n';
    label("unit") << (header.units.words().empty() ? "not stated" : header.units.words()) << '\n';
    label("fields");
    for (std::size_t i = 0; i < header.fields.size(); ++i) std::cout << (i == 0 ? "" : " ") << header.fields[i];
    std::cout << '\n';
    if (summary.has_bounds()) {
        const Triple& min = summary.min;
        const Triple& max = summary.max;
        print_triple("min", min);
        print_triple("max", max);
        print_triple("size", {max[0] - min[0], max[1] - min[1], max[2] - min[2]});
    }
    if (header.scanner) print_triple("scanner", *header.scanner);
}

void print_scans(const Contents& contents) {
    const io::ScanList& list = *contents.list;
    constexpr double kDegreesInRadian = 57.29577951308232;
    label("scans") << list.scans().size() << (list.registered() ? ", each in its own place\n" : ", not registered\n");
    std::cout << "     scan      points     scanner x     scanner y     scanner z  heading  name\n" << std::fixed;
    for (std::size_t i = 0; i < list.scans().size(); ++i) {
        const io::StoredScan& scan = list.scans()[i];
        std::cout << std::setw(9) << i + 1 << std::setw(12) << contents.finite_points[i] << std::setprecision(4);
        for (const double value : scan.position) std::cout << ' ' << std::setw(13) << value;
        std::cout << std::setprecision(2) << std::setw(9) << std::atan2(scan.pose[4], scan.pose[0]) * kDegreesInRadian
                  << (scan.name.empty() ? "" : "  " + io::quote(scan.name)) << '\n';
    }
}

int run_info(const Arguments& arguments) {
    if (arguments.operands().size() != 1) throw UsageError("info takes one file");
    const std::string& path = arguments.operands()[0];
    const int threads = arguments.threads();
    const io::ReadOptions options = read_options(arguments);
    Contents contents{io::list_scans(path, options), {}};
    const auto reader = io::open_scan(path, options, {contents.list, std::nullopt});
    const std::size_t scans = contents.list ? contents.list->scans().size() : 0;
    Summary summary = contents.list ? Summary() : summarise(*reader, false, threads);
    for (std::size_t i = 0; i < scans; ++i) {
        const auto own = scans > 1 ? io::open_scan(path, options, {contents.list, i}) : nullptr;
        const Summary part =
            summarise(own ? *own : *reader, contents.list->scans()[i].pose != io::kIdentityPose, threads);
        contents.finite_points.push_back(part.points);
        summary.add(part);
    }

    for (const std::string& warning : reader->warnings()) std::cerr << "gravreg: warning: " << warning << '\n';
    if (arguments.json()) {
        print_json(*reader, contents, summary);
    } else {
        print_text(path, *reader, summary);
        if (scans > 1) print_scans(contents);
    }
    return kDone;
}

}  // namespace

Command info_command() {
    return {"info",
            "describe a file: its format, points, fields, bounds and scans",
            "info FILE",
            "  gravreg info scan1.las\n"
            "  gravreg info survey.csv --columns id,y,x,z --decimal comma --json\n",
            read_flags(),
            run_info};
}

}  // namespace gravreg::cli
