#include "pipeline/scan/mirrors.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostWalls = 12;
constexpr float kLeastWallArea = 1000;  // square voxels: about a door's
constexpr float kUprightSine = 0.2F;
constexpr float kSlackVoxels = 3;  // twice what a mirror stands out from its wall, and noise
constexpr float kSameFacingCosine = 0.87F;
constexpr int kLeastLanded = 8;
constexpr int kLandedForEachMiss = 8;

/// Openings are told apart on a grid of directions that is a little wider than the samples lie apart.
constexpr int kColumns = 128, kCells = kColumns * kColumns / 2, kPixelsPerCell = GK_RANGE_COLUMNS / kColumns;

/// About the scanner, as are all places below.
struct Wall {
    std::uint16_t plane = 0;
    std::size_t count = 0;
    float area = 0;
    Eigen::Vector3f normal = Eigen::Vector3f::Zero();  ///< towards the scanner
    Eigen::Vector3f centre = Eigen::Vector3f::Zero();
    Eigen::AlignedBox3f box;

    float height_of(const Eigen::Vector3f& place) const { return normal.dot(place - centre); }
    Eigen::Vector3f crossing(const Eigen::Vector3f& from, const Eigen::Vector3f& to) const {
        return from + height_of(from) / (height_of(from) - height_of(to)) * (to - from);
    }
};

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
    const auto is_small = [&](const Wall& wall) { return wall.area < kLeastWallArea * voxel * voxel; };
    walls.erase(std::remove_if(walls.begin(), walls.end(), is_small), walls.end());
    std::stable_sort(walls.begin(), walls.end(), [](const Wall& a, const Wall& b) { return a.count > b.count; });
    walls.resize(std::min(walls.size(), kMostWalls));
    for (Wall& wall : walls) {
        wall.normal.normalize();
        wall.centre /= static_cast<float>(wall.count);
    }
    return walls;
}

template <class Visit>
void each_cell_around(int cell, const Visit& visit) {
    for (int row = std::max(cell / kColumns - 1, 0); row <= std::min(cell / kColumns + 1, kColumns / 2 - 1); ++row) {
        for (int step = -1; step <= 1; ++step) visit(row * kColumns + (cell + kColumns + step) % kColumns);
    }
}

class MirrorFinder {
public:
    MirrorFinder(const Surface& surface, float voxel, RangeImage& free_space)
        : surface_(surface),
          slack_(kSlackVoxels * voxel),
          free_space_(free_space),
          scanner_(free_space.viewpoint()),
          walls_(largest_walls(surface, scanner_, voxel)) {}

    void erase_all() {
        for (const Wall& wall : walls_) {
            if (wall.height_of(Eigen::Vector3f::Zero()) < slack_) continue;
            for (const Opening& opening : openings_of(wall)) {
                if (is_mirror(wall, opening)) erase(wall, opening);
            }
        }
    }

private:
    struct Opening {
        std::vector<int> cells;
        std::vector<const Sample*> samples;
    };

    std::vector<Opening> openings_of(const Wall& wall) const {
        constexpr int kEmpty = -2, kOpen = -1;
        std::vector<int> owners(kCells, kEmpty);
        std::vector<std::pair<int, const Sample*>> behind;
        for (const Sample& sample : surface_.samples) {
            const Eigen::Vector3f ray = sample.point - scanner_;
            if (wall.height_of(ray) > -slack_) continue;
            if (wall.box.exteriorDistance(wall.crossing(Eigen::Vector3f::Zero(), ray)) > slack_) continue;
            behind.emplace_back(gk_range_pixel(ray.x(), ray.y(), ray.z(), kColumns), &sample);
            owners[behind.back().first] = kOpen;
        }
        std::vector<Opening> openings;
        for (const auto& [first, sample] : behind) {
            if (owners[first] == kOpen) {
                owners[first] = static_cast<int>(openings.size());
                std::vector<int>& cells = openings.emplace_back().cells = {first};
                const int owner = owners[first];
                for (std::size_t next = 0; next < cells.size(); ++next) {
                    each_cell_around(cells[next], [&](int cell) {
                        if (owners[cell] != kOpen) return;
                        owners[cell] = owner;
                        cells.push_back(cell);
                    });
                }
            }
            openings[owners[first]].samples.push_back(sample);
        }
        return openings;
    }

    const Sample* sample_at(const Eigen::Vector3f& place) const {
        const std::int32_t nearest = surface_.index.nearest(scanner_ + place);
        return nearest < 0 ? nullptr : &surface_.samples[static_cast<std::size_t>(nearest)];
    }

    bool is_blocked(const Eigen::Vector3f& from, const Eigen::Vector3f& to) const {
        return std::any_of(walls_.begin(), walls_.end(), [&](const Wall& wall) {
            if (wall.height_of(from) < slack_ || wall.height_of(to) > -slack_) return false;
            const Eigen::Vector3f place = wall.crossing(from, to);
            const Sample* met = sample_at(place);
            return met != nullptr && met->plane == wall.plane && (met->point - scanner_ - place).norm() < met->spacing;
        });
    }

    /// Each ray is bent at the wall. It must then end on a surface, or out of the scanner's sight.
    bool is_mirror(const Wall& wall, const Opening& opening) const {
        int landed = 0, missed = 0;
        for (const Sample* sample : opening.samples) {
            const Eigen::Vector3f ray = sample->point - scanner_, bend = wall.crossing(Eigen::Vector3f::Zero(), ray);
            // What reaches the floor is a doorway, though the corridor beyond may be just like this one.
            if (bend.z() < wall.box.min().z() + slack_) return false;
            if (!sample->solid) continue;
            const Eigen::Vector3f place = ray - 2 * wall.height_of(ray) * wall.normal;
            const Eigen::Vector3f normal = sample->normal - 2 * sample->normal.dot(wall.normal) * wall.normal;
            const Sample* met = sample_at(place);
            if (met != nullptr && met->normal.dot(normal) > kSameFacingCosine &&
                std::abs(normal.dot(met->point - scanner_ - place)) < slack_) {
                ++landed;
            } else if (free_space_.clearance(scanner_ + place) * std::abs(normal.dot(place.normalized())) > slack_ ||
                       is_blocked(bend, place)) {
                ++missed;
            }
        }
        return landed >= kLeastLanded && missed * kLandedForEachMiss <= landed;
    }

    void erase(const Wall& wall, const Opening& opening) {
        std::vector<bool> done(kCells);
        const auto erase_cell = [&](int cell) {
            if (done[cell]) return;
            done[cell] = true;
            const int corner = (cell / kColumns * GK_RANGE_COLUMNS + cell % kColumns) * kPixelsPerCell;
            for (int k = 0; k < kPixelsPerCell * kPixelsPerCell; ++k) {
                const int pixel = corner + k / kPixelsPerCell * GK_RANGE_COLUMNS + k % kPixelsPerCell;
                // The wall around it goes too, as its range reaches over the rim.
                if (wall.height_of(free_space_.end_of(pixel)) < slack_) free_space_.erase(pixel);
            }
        };
        for (const int cell : opening.cells) each_cell_around(cell, erase_cell);
    }

    const Surface& surface_;
    float slack_;
    RangeImage& free_space_;
    Eigen::Vector3f scanner_;
    std::vector<Wall> walls_;
};

}  // namespace

void erase_mirrors(const Surface& surface, float voxel, RangeImage& free_space) {
    MirrorFinder(surface, voxel, free_space).erase_all();
}

}  // namespace gravreg
