// gravreg info: describes one scan.
#include <algorithm>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <limits>
#include <nlohmann/json.hpp>

#include "commands.hpp"
#include "io/reader.hpp"
#include "io_flags.hpp"

namespace gravreg::cli {
namespace {

using Triple = std::array<double, 3>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Summary {
    void add(const io::PointChunk& chunk) {
        Summary part;  // local, so that it stays in registers
        for (const double* p = chunk.xyz; p != chunk.xyz + 3 * chunk.count; p += 3) {
            // 0 * v is 0 for every finite v, and NaN otherwise.
            if (std::isnan(0 * p[0] + 0 * p[1] + 0 * p[2])) {
                ++part.not_finite;
                continue;
            }
            part.no_returns += p[0] == 0 && p[1] == 0 && p[2] == 0;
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

    std::uint64_t points = 0;
    std::uint64_t not_finite = 0;
    std::uint64_t no_returns = 0;
    Triple min{kInfinity, kInfinity, kInfinity};
    Triple max{-kInfinity, -kInfinity, -kInfinity};
};

void print_json(const io::ScanReader& reader, const Summary& summary) {
    using Json = nlohmann::ordered_json;
    const io::ScanHeader& header = reader.header();
    const Json object{
        {"format", header.format},
        {"points", summary.points},
        {"not_finite", summary.not_finite},
        {"no_returns", summary.no_returns},
        {"min", summary.points > 0 ? Json(summary.min) : Json()},
        {"max", summary.points > 0 ? Json(summary.max) : Json()},
        {"fields", header.fields},
        {"scanner", header.scanner ? Json(*header.scanner) : Json()},
        {"warnings", reader.warnings()},
    };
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

void print_text(const std::string& path, const io::ScanHeader& header, const Summary& summary) {
    std::cout << path << '\n';
    label("format") << header.format << '\n';
    label("points") << summary.points;
    if (summary.no_returns > 1) std::cout << ", of which " << summary.no_returns << " are no-returns at (0, 0, 0)";
    if (summary.not_finite > 0) std::cout << ", and " << summary.not_finite << " more without finite coordinates";
    std::cout << '\n';
    label("fields");
    for (std::size_t i = 0; i < header.fields.size(); ++i) std::cout << (i == 0 ? "" : " ") << header.fields[i];
    std::cout << '\n';
    if (summary.points > 0) {
        const Triple& min = summary.min;
        const Triple& max = summary.max;
        print_triple("min", min);
        print_triple("max", max);
        print_triple("size", {max[0] - min[0], max[1] - min[1], max[2] - min[2]});
    }
    if (header.scanner) print_triple("scanner", *header.scanner);
}

int run_info(const Arguments& arguments) {
    if (arguments.operands().size() != 1) throw UsageError("info takes one file");
    const std::string& path = arguments.operands()[0];
    const int threads = arguments.threads();
    const auto reader = io::open_scan(path, read_options(arguments));
    std::vector<Summary> parts(threads);
    reader->read_points(threads, [&](const io::PointChunk& chunk, int worker) { parts[worker].add(chunk); });
    Summary summary;
    for (const Summary& part : parts) summary.add(part);

    for (const std::string& warning : reader->warnings()) std::cerr << "gravreg: warning: " << warning << '\n';
    if (arguments.json()) {
        print_json(*reader, summary);
    } else {
        print_text(path, reader->header(), summary);
    }
    return kDone;
}

}  // namespace

Command info_command() {
    return {"info",
            "describe a scan: its format, points, fields and bounds",
            "info FILE",
            "  gravreg info scan1.las\n"
            "  gravreg info survey.csv --columns id,y,x,z --decimal comma --json\n",
            read_flags(),
            run_info};
}

}  // namespace gravreg::cli
