#include "pipeline/scan/walls.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostWalls = 40;
constexpr float kUprightSine = 0.2F;
constexpr float kSlackVoxels = 3;  // twice what a mirror stands out from its wall, and noise

std::vector<Wall> largest_walls(const Surface& surface, const Eigen::Vector3f& scanner, float voxel) {
    std::vector<Wall> walls(surface.planes);
    for (const Sample& sample : surface.samples) {
        if (!sample.sided || std::abs(sample.normal.z()) > kUprightSine) continue;
        Wall& wall = walls[sample.plane];
        wall.plane = sample.plane;
        ++wall.count;
        wall.area += sample.spacing * sample.spacing;
        wall.normal += sample.normal;
        wall.centre += sample.point - scanner;
        wall.box.extend(sample.point - scanner);
    }
    const auto is_small = [&](const Wall& wall) { return wall.area < kObjectArea * voxel * voxel; };
    walls.erase(std::remove_if(walls.begin(), walls.end(), is_small), walls.end());
    std::stable_sort(walls.begin(), walls.end(), [](const Wall& a, const Wall& b) { return a.count > b.count; });
    walls.resize(std::min(walls.size(), kMostWalls));
    for (Wall& wall : walls) {
        wall.normal.normalize();
        wall.centre /= static_cast<float>(wall.count);
    }
    return walls;
}

}  // namespace

Walls::Walls(Surface& surface, const RangeImage& free_space, float voxel)
    : surface_(surface),
      free_space_(free_space),
      slack_(kSlackVoxels * voxel),
      scanner_(free_space.viewpoint()),
      walls_(largest_walls(surface, scanner_, voxel)) {}

Eigen::AlignedBox3f Walls::frame_of(const Wall& wall) const {
    const float depth = kDeepestPane * slack_;
    Eigen::AlignedBox3f frame = wall.box;
    for (const Wall& other : walls_) {
        const bool is_part = other.normal.dot(wall.normal) > kSameFacingCosine &&
                             std::abs(wall.height_of(other.centre)) < depth &&
                             other.box.exteriorDistance(wall.box) < depth;
        if (is_part) frame.extend(other.box);
    }
    return frame;
}

bool Walls::passes_through(const Wall& wall, const Eigen::AlignedBox3f& box, const Eigen::Vector3f& ray) const {
    return wall.height_of(ray) <= -slack_ &&
           box.exteriorDistance(wall.crossing(Eigen::Vector3f::Zero(), ray)) <= slack_;
}

std::vector<Sample*> Walls::samples_behind(const Wall& wall) const {
    const Eigen::AlignedBox3f frame = frame_of(wall);
    std::vector<Sample*> behind;
    for (Sample& sample : surface_.samples) {
        if (passes_through(wall, frame, ray_of(sample))) behind.push_back(&sample);
    }
    return behind;
}

const Sample* Walls::sample_at(const Eigen::Vector3f& place) const {
    const std::int32_t nearest = surface_.index.nearest(scanner_ + place);
    return nearest < 0 ? nullptr : &surface_.samples[static_cast<std::size_t>(nearest)];
}

bool Walls::is_blocked(const Eigen::Vector3f& from, const Eigen::Vector3f& to) const {
    return std::any_of(walls_.begin(), walls_.end(), [&](const Wall& wall) {
        if (wall.height_of(from) < slack_ || wall.height_of(to) > -slack_) return false;
        const Eigen::Vector3f place = wall.crossing(from, to);
        const Sample* met = sample_at(place);
        return met != nullptr && met->plane == wall.plane && (ray_of(*met) - place).norm() < met->spacing;
    });
}

int Walls::bears_out(const Wall& wall, const Sample& sample) const {
    if (!sample.solid) return 0;
    const Eigen::Vector3f ray = ray_of(sample), place = ray - 2 * wall.height_of(ray) * wall.normal;
    const Eigen::Vector3f normal = sample.normal - 2 * sample.normal.dot(wall.normal) * wall.normal;
    const Sample* met = sample_at(place);
    if (met != nullptr && met->normal.dot(normal) > kSameFacingCosine &&
        std::abs(normal.dot(ray_of(*met) - place)) < slack_) {
        return 1;
    }
    const bool in_the_open =
        free_space_.clearance(scanner_ + place) * std::abs(normal.dot(place.normalized())) > slack_;
    return in_the_open || is_blocked(wall.crossing(Eigen::Vector3f::Zero(), ray), place) ? -1 : 0;
}

std::int8_t Walls::mark(const Wall& wall, const std::vector<Sample*>& images) {
    std::vector<Eigen::Vector4f>& reflectors = surface_.reflectors;
    reflectors.emplace_back() << wall.normal, wall.height_of(-scanner_);
    const auto number = static_cast<std::int8_t>(reflectors.size());
    for (Sample* image : images) {
        const Eigen::Vector3f bend = scanner_ + wall.crossing(Eigen::Vector3f::Zero(), ray_of(*image));
        if (image->is_image() && reflectors[image->reflector - 1].dot(bend.homogeneous()) < 0) continue;
        image->reflector = number;
    }
    return number;
}

}  // namespace gravreg
