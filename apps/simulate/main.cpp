// gravreg-simulate: writes a folder of simulated scans with their exact poses.
#include <boost/program_options.hpp>
#include <iostream>
#include <sstream>

#include "control_files.hpp"
#include "site_folder.hpp"

namespace gravreg::sim {
namespace {

namespace po = boost::program_options;

constexpr const char* kIntroduction = R"(Simulates laser scans of a seeded scene, with exact poses

Usage:
  gravreg-simulate SCENE -o FOLDER

SCENE is offices, hotel, hall, concourse, depot, street, forest, railway or meadow; or room,
floor, tunnel or silo, whose shape fixes no pose.

)";

constexpr const char* kExamples = R"(
Examples:
  gravreg-simulate street -o street --points 20e6
  gravreg-simulate street -o site --stations 60 --spacing 20 --seed 7
  gravreg-simulate hotel -o hotel --stations 40 --points 3e5
  gravreg-simulate forest -o 4-Forest --las --offset 465000,5249000,410
)";

std::array<double, 3> parse_triple(const std::string& flag, const std::string& text) {
    std::array<double, 3> triple{};
    char first = 0, second = 0;
    std::istringstream words(text);
    words >> triple[0] >> first >> triple[1] >> second >> triple[2];
    if (words.fail() || !words.eof() || first != ',' || second != ',') {
        throw std::invalid_argument(flag + " takes three numbers X,Y,Z, not '" + text + "'");
    }
    return triple;
}

template <typename Value>
po::typed_value<Value>* with_default(Value& value, const char* name) {
    std::ostringstream text;
    text << value;
    return po::value(&value)->value_name(name)->default_value(value, text.str());
}

void run(int argc, char** argv) {
    SiteOptions site;
    ScanOptions scan;
    double points = 2e6;
    std::string folder, offset = "0,0,0", size = "0,0,0";
    bool las = false;
    int control = 0;
    po::options_description flags("Flags", 100, 60);
    auto add = flags.add_options();
    add("output,o", po::value(&folder)->value_name("FOLDER"), "where to write the scans and poses");
    add("points", with_default(points, "N"), "about this many returns a scan");
    add("seed", with_default(site.seed, "N"), "chooses the place, the stations and the noise");
    add("stations", with_default(site.stations, "N"), "scans, in the order of capture");
    add("spacing", with_default(site.spacing, "METRES"), "from each station to the next, where they stand in a row");
    add("size", po::value(&size)->value_name("X,Y,Z"), "length, width and height of room; default: by the seed");
    add("noise", with_default(scan.noise, "METRES"), "standard deviation of the range");
    add("tilt", with_default(site.tilt_deg, "DEGREES"), "how far each scanner leans");
    add("offset", with_default(offset, "X,Y,Z"), "where the scanner stands in each file");
    add("shuffle", po::bool_switch(&scan.shuffle), "points in random order, not column by column");
    add("no-returns", po::bool_switch(&scan.no_returns), "write rays that hit nothing as 0,0,0");
    add("las", po::bool_switch(&las), "LAS in the WHU-TLS layout, not PLY in the ETH layout");
    add("control", po::value(&control)->value_name("N"), "also write N control points good to 2 mm, and their picks");
    add("threads", po::value(&scan.threads)->value_name("N"), "default: every core; the files are the same for any N");
    add("help,h", "show this help");

    po::options_description all;
    all.add(flags).add_options()("scene", po::value(&site.scene));
    po::positional_options_description operands;
    operands.add("scene", 1);
    po::variables_map given;
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    po::store(po::command_line_parser(argc, argv).options(all).positional(operands).style(style).run(), given);
    po::notify(given);
    if (given.count("help") != 0) {
        std::cout << kIntroduction << flags << kExamples;
        return;
    }
    if (given.count("scene") == 0 || folder.empty()) throw std::invalid_argument("give a scene and -o FOLDER");
    if (!(points >= 1 && points <= 2e9)) throw std::invalid_argument("--points takes a number from 1 to 2e9");
    if (control < 0 || control > 10000) throw std::invalid_argument("--control takes a number up to 10000");
    scan.points = static_cast<std::uint64_t>(points);
    site.offset = parse_triple("--offset", offset);
    site.size = parse_triple("--size", size);

    const Site built(site);
    const FolderLayout layout = las ? FolderLayout::kWhuTls : FolderLayout::kEth;
    const auto counts = write_site(built, scan, folder, layout);
    if (control > 0) write_control(built, control, folder, layout);
    for (std::size_t i = 0; i < counts.size(); ++i) std::cout << "scan " << i + 1 << ": " << counts[i] << " points\n";
}

}  // namespace
}  // namespace gravreg::sim

int main(int argc, char** argv) {
    try {
        gravreg::sim::run(argc, argv);
        return 0;
    } catch (const std::logic_error& error) {
        std::cerr << "gravreg-simulate: " << error.what() << " (see 'gravreg-simulate --help')\n";
        return 2;
    } catch (const std::exception& error) {
        std::cerr << "gravreg-simulate: " << error.what() << '\n';
        return 1;
    }
}
