#include "simulator.hpp"

#include <stdexcept>

#include "scanner.hpp"
#include "scenes/scenes.hpp"

namespace gravreg::sim {
namespace {

constexpr double kLongestSite = 20000;
constexpr std::uint64_t kMostPoints = 2000000000;

struct Kind {
    const char* name;
    Scene (*build)(const Layout&, Random&);
};

constexpr Kind kKinds[] = {{"street", build_street},   {"forest", build_forest},   {"hall", build_hall},
                           {"railway", build_railway}, {"floor", build_floor},     {"tunnel", build_tunnel},
                           {"silo", build_silo},       {"offices", build_offices}, {"hotel", build_hotel},
                           {"room", build_room},       {"meadow", build_meadow},   {"concourse", build_concourse},
                           {"depot", build_depot}};

void require(bool condition, const std::string& message) {
    if (!condition) throw std::invalid_argument(message);
}

Vec3 to_vector(const std::array<double, 3>& values) {
    return {values[0], values[1], values[2]};
}

Pose to_pose(const Affine& a) {
    return {a.x.x, a.y.x, a.z.x, a.origin.x, a.x.y, a.y.y, a.z.y, a.origin.y,
            a.x.z, a.y.z, a.z.z, a.origin.z, 0,     0,     0,     1};
}

Scene build_scene(const SiteOptions& options) {
    const Layout layout{options.stations, options.spacing, (options.stations - 1.0) * options.spacing + 1,
                        to_vector(options.size)};
    require(options.stations >= 1, "a site needs at least one station");
    require(options.spacing >= 1, "the spacing must be at least 1 m");
    require(layout.length <= kLongestSite, "the row of stations must be shorter than 20 km");
    require(options.tilt_deg >= 0 && options.tilt_deg <= 45, "the tilt must be from 0 to 45 degrees");
    require(std::isfinite(norm(to_vector(options.offset))), "the offset must be finite");
    require(options.scene == "room" || options.size == std::array<double, 3>{}, "only the scene 'room' takes a size");
    std::string known;
    for (std::size_t kind = 0; kind < std::size(kKinds); ++kind) {
        known += (kind == 0 ? "" : ", ") + std::string(kKinds[kind].name);
        if (options.scene != kKinds[kind].name) continue;
        Random random(hash(hash(0, options.seed), kind));
        Scene scene = kKinds[kind].build(layout, random);
        scene.seed = random.bits();
        place_stations(scene, layout, options.tilt_deg * kDegree, random);
        return scene;
    }
    throw std::invalid_argument("unknown scene '" + options.scene + "'; the scenes are " + known);
}

}  // namespace

Site::Site(const SiteOptions& options) : options_(options), scene_(std::make_shared<Scene>(build_scene(options))) {}

Pose Site::pose(int station) const {
    return to_pose(scene_->stations.at(station) * frame_at(-1 * to_vector(options_.offset)));
}

Pose Site::relative_pose(int source, int target) const {
    const Affine shift = frame_at(to_vector(options_.offset));
    return to_pose(shift * (inverse(scene_->stations.at(target)) * scene_->stations.at(source)) * inverse(shift));
}

int Site::sighted(int station) const {
    return scene_->setups.at(station).sighted;
}

int Site::storey(int station) const {
    return scene_->setups.at(station).storey;
}

std::vector<double> Site::scan(int station, const ScanOptions& options) const {
    std::vector<double> points;
    stream(station, options,
           [&](const double* xyz, std::size_t count) { points.insert(points.end(), xyz, xyz + 3 * count); });
    if (options.shuffle) shuffle_records(points.data(), points.size() / 3, 3, options_.seed + station);
    return points;
}

void Site::stream(int station, const ScanOptions& options, const PointSink& sink) const {
    require(options.points >= 1 && options.points <= kMostPoints, "a scan must have from 1 to 2e9 points");
    require(options.noise >= 0 && options.noise <= 1, "the noise must be from 0 to 1 m");
    require(options.threads >= 0 && options.threads <= 1024, "the number of threads must be from 0 to 1024");
    sweep(*scene_, station, to_vector(options_.offset), options, sink);
}

std::vector<std::string> scene_names() {
    std::vector<std::string> names;
    for (const Kind& kind : kKinds) names.emplace_back(kind.name);
    return names;
}

}  // namespace gravreg::sim
