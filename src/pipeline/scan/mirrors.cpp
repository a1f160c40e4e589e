#include "pipeline/scan/mirrors.hpp"

#include "base/statistics.hpp"

namespace gravreg {
namespace {

constexpr std::size_t kMostWalls = 40;
constexpr float kUprightSine = 0.2F;
constexpr float kSlackVoxels = 3;  // twice what a mirror stands out from its wall, and noise
constexpr int kLeastLanded = 8;
constexpr int kLandedForEachMiss = 8;
constexpr int kDeepestPane = 6;  // slacks behind the face of its wall
/// Of the density of a solid surface. A pane reflects less, but a voxel that has any return has a whole one.
constexpr float kMostReflected = 0.4F;
constexpr std::size_t kMostTried = 100;  // samples; it bounds the work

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

template <class Visit>
void each_cell_around(int cell, const Visit& visit) {
    for (int row = std::max(cell / kColumns - 1, 0); row <= std::min(cell / kColumns + 1, kColumns / 2 - 1); ++row) {
        for (int step = -1; step <= 1; ++step) visit(row * kColumns + (cell + kColumns + step) % kColumns);
    }
}

class MirrorFinder {
public:
    MirrorFinder(const Pyramid& pyramid, Surface& surface, RangeImage& free_space)
        : pyramid_(pyramid),
          surface_(surface),
          slack_(kSlackVoxels * pyramid.surface().voxel),
          free_space_(free_space),
          scanner_(free_space.viewpoint()),
          walls_(largest_walls(surface, scanner_, pyramid.surface().voxel)) {}

    void find_all() {
        for (const Wall& wall : walls_) {
            if (wall.height_of(Eigen::Vector3f::Zero()) < slack_) continue;
            const std::vector<Sample*> behind = samples_behind(wall);
            std::vector<Sample*> in_mirrors, through_windows;
            for (const Opening& opening : openings_of(wall, behind)) {
                if (is_doorway(wall, opening) || !is_mirror(wall, opening)) continue;
                erase(wall, opening);
                in_mirrors.insert(in_mirrors.end(), opening.samples.begin(), opening.samples.end());
            }
            if (!in_mirrors.empty()) mark(wall, in_mirrors);
            std::sort(in_mirrors.begin(), in_mirrors.end());
            std::set_difference(behind.begin(), behind.end(), in_mirrors.begin(), in_mirrors.end(),
                                std::back_inserter(through_windows));
            if (through_windows.empty()) continue;
            const float faint = kMostReflected * density_on(wall);
            if (const std::optional<Wall> pane = find_pane(wall, through_windows, faint)) {
                mark_behind(*pane, through_windows, faint);
            }
        }
    }

private:
    struct Opening {
        std::vector<int> cells;
        std::vector<Sample*> samples;
    };

    /// A window has a lintel, a parapet and curtains around it, and no one plane of those need enclose it.
    Eigen::AlignedBox3f frame_of(const Wall& wall) const {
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

    bool passes_through(const Wall& wall, const Eigen::AlignedBox3f& box, const Eigen::Vector3f& ray) const {
        return wall.height_of(ray) <= -slack_ &&
               box.exteriorDistance(wall.crossing(Eigen::Vector3f::Zero(), ray)) <= slack_;
    }

    /// Those that are seen through its frame, in their order.
    std::vector<Sample*> samples_behind(const Wall& wall) const {
        const Eigen::AlignedBox3f frame = frame_of(wall);
        std::vector<Sample*> behind;
        for (Sample& sample : surface_.samples) {
            if (passes_through(wall, frame, sample.point - scanner_)) behind.push_back(&sample);
        }
        return behind;
    }

    /// In the wall's own plane.
    std::vector<Opening> openings_of(const Wall& wall, const std::vector<Sample*>& samples) const {
        constexpr int kEmpty = -2, kOpen = -1;
        std::vector<int> owners(kCells, kEmpty);
        std::vector<std::pair<int, Sample*>> behind;
        for (Sample* sample : samples) {
            const Eigen::Vector3f ray = sample->point - scanner_;
            if (!passes_through(wall, wall.box, ray)) continue;
            behind.emplace_back(gk_range_pixel(ray.x(), ray.y(), ray.z(), kColumns), sample);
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

    /// What reaches the floor is a doorway, though the corridor beyond may be just like this one.
    bool is_doorway(const Wall& wall, const Opening& opening) const {
        return std::any_of(opening.samples.begin(), opening.samples.end(), [&](const Sample* sample) {
            return wall.crossing(Eigen::Vector3f::Zero(), sample->point - scanner_).z() < wall.box.min().z() + slack_;
        });
    }

    /// 1 if the sample's ray, bent at the wall, ends on a surface; -1 if it cannot end there; 0 out of the scanner's
    /// sight.
    int bears_out(const Wall& wall, const Sample& sample) const {
        if (!sample.solid) return 0;
        const Eigen::Vector3f ray = sample.point - scanner_, place = ray - 2 * wall.height_of(ray) * wall.normal;
        const Eigen::Vector3f normal = sample.normal - 2 * sample.normal.dot(wall.normal) * wall.normal;
        const Sample* met = sample_at(place);
        if (met != nullptr && met->normal.dot(normal) > kSameFacingCosine &&
            std::abs(normal.dot(met->point - scanner_ - place)) < slack_) {
            return 1;
        }
        const bool in_the_open =
            free_space_.clearance(scanner_ + place) * std::abs(normal.dot(place.normalized())) > slack_;
        return in_the_open || is_blocked(wall.crossing(Eigen::Vector3f::Zero(), ray), place) ? -1 : 0;
    }

    bool is_mirror(const Wall& wall, const Opening& opening) const {
        int landed = 0, missed = 0;
        for (const Sample* sample : opening.samples) {
            const int outcome = bears_out(wall, *sample);
            landed += outcome > 0 ? 1 : 0;
            missed += outcome < 0 ? 1 : 0;
        }
        return landed >= kLeastLanded && missed * kLandedForEachMiss <= landed;
    }

    /// The returns around a sample, for the solid angle that they fill. All surfaces of a raw scan have about as many.
    float density_at(const Sample& sample) const {
        const Level& level = pyramid_.at(sample.spacing);
        const gk_index& index = level.index->raw();
        const std::int32_t place = level.index->kernels().nearest(&index, sample.point.data(), 2 * level.voxel);
        if (place < 0) return 0;
        const Eigen::Vector3f ray = sample.point - scanner_;
        const float angle = level.voxel / ray.norm(), facing = std::abs(sample.normal.dot(ray.normalized()));
        return level.counts[index.id[place]] / (angle * angle * std::max(facing, kLeastSidedCosine));
    }

    float density_on(const Wall& wall) const {
        std::vector<float> densities;
        for (std::size_t i = 0; i < surface_.samples.size() && densities.size() < kMostTried; ++i) {
            const Sample& sample = surface_.samples[i];
            if (sample.sided && sample.plane == wall.plane) densities.push_back(density_at(sample));
        }
        return quantile(std::move(densities), 0.5);
    }

    /// A pane lies somewhere in the thickness of its wall. Only the surfaces that face it show where.
    std::optional<Wall> find_pane(const Wall& wall, const std::vector<Sample*>& behind, float faint) const {
        std::vector<const Sample*> facing;
        std::copy_if(behind.begin(), behind.end(), std::back_inserter(facing), [&](const Sample* sample) {
            return sample->solid && sample->normal.dot(wall.normal) > kSameFacingCosine &&
                   wall.height_of(sample->point - scanner_) < -2 * kDeepestPane * slack_ && density_at(*sample) < faint;
        });
        facing.resize(std::min(facing.size(), kMostTried));
        std::optional<Wall> best;
        std::ptrdiff_t most = kLeastLanded - 1;
        for (int step = 0; step <= 2 * kDeepestPane; ++step) {
            Wall pane = wall;
            pane.centre -= static_cast<float>(step) * slack_ / 2 * wall.normal;
            const std::ptrdiff_t landed = std::count_if(
                facing.begin(), facing.end(), [&](const Sample* sample) { return bears_out(pane, *sample) > 0; });
            if (landed <= most) continue;
            most = landed;
            best = pane;
        }
        return best;
    }

    /// Most rays pass a pane, so each patch behind it is an image or not by itself. Some do not show which: they are
    /// too sparse, or faint without landing, as images of what the scanner cannot see.
    void mark_behind(const Wall& pane, const std::vector<Sample*>& behind, float faint) {
        const auto is_beyond = [&](const Sample* sample) { return pane.height_of(sample->point - scanner_) < -slack_; };
        std::vector<int> votes(surface_.patches), brightness(surface_.patches);
        for (const Sample* sample : behind) {
            if (!sample->solid || !is_beyond(sample)) continue;
            const bool is_faint = density_at(*sample) < faint;
            votes[sample->patch] += is_faint ? bears_out(pane, *sample) : -1;
            brightness[sample->patch] += is_faint ? -1 : 1;
        }
        std::vector<Sample*> images;
        std::copy_if(behind.begin(), behind.end(), std::back_inserter(images),
                     [&](const Sample* sample) { return votes[sample->patch] > 0; });
        if (images.empty()) return;
        const std::int8_t number = mark(pane, images);
        for (Sample* sample : behind) {
            // A few samples are faint on any surface, where the frame hides most of their voxels.
            const bool is_real = votes[sample->patch] < 0 && brightness[sample->patch] > -kLeastLanded;
            if (sample->reflector != 0 || is_real || !is_beyond(sample)) continue;
            sample->reflector = static_cast<std::int8_t>(-number);
        }
    }

    /// Gives the reflector's number. An image may pass for one in a second wall too, but its ray is bent at the first
    /// that it meets.
    std::int8_t mark(const Wall& wall, const std::vector<Sample*>& images) {
        std::vector<Eigen::Vector4f>& reflectors = surface_.reflectors;
        reflectors.emplace_back() << wall.normal, wall.height_of(-scanner_);
        const auto number = static_cast<std::int8_t>(reflectors.size());
        for (Sample* image : images) {
            const Eigen::Vector3f bend = scanner_ + wall.crossing(Eigen::Vector3f::Zero(), image->point - scanner_);
            if (image->is_image() && reflectors[image->reflector - 1].dot(bend.homogeneous()) < 0) continue;
            image->reflector = number;
        }
        return number;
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

    const Pyramid& pyramid_;
    Surface& surface_;
    float slack_;
    RangeImage& free_space_;
    Eigen::Vector3f scanner_;
    std::vector<Wall> walls_;
};

}  // namespace

void find_reflections(const Pyramid& pyramid, Surface& surface, RangeImage& free_space) {
    MirrorFinder(pyramid, surface, free_space).find_all();
}

}  // namespace gravreg
