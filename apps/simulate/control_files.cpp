#include "control_files.hpp"

#include <cmath>
#include <fstream>
#include <stdexcept>

#include "base/wording.hpp"
#include "random.hpp"

namespace gravreg::sim {
namespace {

constexpr std::uint64_t kReturns = 2000;  // to pick from
constexpr int kDraws = 8;                 // the furthest is taken, as most returns are at the scanner's feet
constexpr double kFurthest = 30;
constexpr double kSigma = 0.002;
constexpr int kDecimals = 4;

double gaussian(Random& random) {
    const double radius = std::sqrt(-2 * std::log(random.between(0, 1)));
    return radius * std::cos(random.between(0, 2 * M_PI));
}

const double* pick_from(const std::vector<double>& scan, const std::array<double, 3>& scanner, Random& random) {
    const auto merit = [&](const double* xyz) {
        const double reach = std::hypot(xyz[0] - scanner[0], xyz[1] - scanner[1]);
        return reach < kFurthest ? reach : -reach;
    };
    const double* best = nullptr;
    for (int draw = 0; draw < kDraws; ++draw) {
        const double* xyz = &scan[3 * (random.bits() % (scan.size() / 3))];
        if (best == nullptr || merit(xyz) > merit(best)) best = xyz;
    }
    return best;
}

void write_text(const std::filesystem::path& path, const std::string& text) {
    std::ofstream file(path, std::ios::binary);
    if (!(file << text << std::flush)) throw std::runtime_error(path.string() + ": cannot be written");
}

}  // namespace

void write_control(const Site& site, int points, const std::filesystem::path& folder, FolderLayout layout) {
    const SiteOptions& options = site.options();
    Random random(hash(options.seed, points));
    std::string control = "point,easting,northing,height\n", picks = "scan,point,x,y,z\n";
    for (int point = 0; point < points; ++point) {
        const int station = static_cast<int>((point + 0.5) * options.stations / points);
        const std::vector<double> scan = site.scan(station, {kReturns, 0});
        if (scan.empty()) throw std::runtime_error("a station sees nothing to pick");
        const double* xyz = pick_from(scan, options.offset, random);
        const Pose pose = site.pose(station);
        const std::string name = 'P' + std::to_string(point + 1);
        control += name;
        picks += (layout == FolderLayout::kEth ? "s" : "") + std::to_string(station + 1) + ',' + name;
        for (std::size_t axis = 0; axis < 3; ++axis) {
            const double* row = &pose[4 * axis];
            const double world = row[0] * xyz[0] + row[1] * xyz[1] + row[2] * xyz[2] + row[3];
            control += ',' + fixed(kMapOrigin[axis] + world + kSigma * gaussian(random), kDecimals);
            picks += ',' + fixed(xyz[axis], kDecimals);
        }
        control += '\n';
        picks += '\n';
    }
    std::filesystem::create_directories(folder / "control");
    write_text(folder / "control/points.csv", control);
    write_text(folder / "control/picks.csv", picks);
}

}  // namespace gravreg::sim
