#include "pipeline/scan/mirrors.hpp"

#include "pipeline/scan/panes.hpp"

namespace gravreg {
namespace {

constexpr int kLandedForEachMiss = 8;

/// Openings are told apart on a grid of directions that is a little wider than the samples lie apart.
constexpr int kColumns = 128, kCells = kColumns * kColumns / 2, kPixelsPerCell = GK_RANGE_COLUMNS / kColumns;

template <class Visit>
void each_cell_around(int cell, const Visit& visit) {
    for (int row = std::max(cell / kColumns - 1, 0); row <= std::min(cell / kColumns + 1, kColumns / 2 - 1); ++row) {
        for (int step = -1; step <= 1; ++step) visit(row * kColumns + (cell + kColumns + step) % kColumns);
    }
}

class MirrorFinder {
public:
    MirrorFinder(Walls& walls, RangeImage& free_space) : walls_(walls), free_space_(free_space) {}

    /// Returns the samples `behind` the wall that are in no mirror.
    std::vector<Sample*> mark_images(const Wall& wall, const std::vector<Sample*>& behind) {
        std::vector<Sample*> images, rest;
        for (const Opening& opening : openings_of(wall, behind)) {
            if (is_doorway(wall, opening) || !is_mirror(wall, opening)) continue;
            erase(wall, opening);
            images.insert(images.end(), opening.samples.begin(), opening.samples.end());
        }
        if (!images.empty()) walls_.mark(wall, images);
        std::sort(images.begin(), images.end());
        std::set_difference(behind.begin(), behind.end(), images.begin(), images.end(), std::back_inserter(rest));
        return rest;
    }

private:
    struct Opening {
        std::vector<int> cells;
        std::vector<Sample*> samples;
    };

    /// In the wall's own plane.
    std::vector<Opening> openings_of(const Wall& wall, const std::vector<Sample*>& samples) const {
        constexpr int kEmpty = -2, kOpen = -1;
        std::vector<int> owners(kCells, kEmpty);
        std::vector<std::pair<int, Sample*>> behind;
        for (Sample* sample : samples) {
            const Eigen::Vector3f ray = walls_.ray_of(*sample);
            if (!walls_.passes_through(wall, wall.box, ray)) continue;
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

    /// What reaches the floor is a doorway, though the corridor beyond may be just like this one.
    bool is_doorway(const Wall& wall, const Opening& opening) const {
        return std::any_of(opening.samples.begin(), opening.samples.end(), [&](const Sample* sample) {
            return wall.crossing(Eigen::Vector3f::Zero(), walls_.ray_of(*sample)).z() <
                   wall.box.min().z() + walls_.slack();
        });
    }

    bool is_mirror(const Wall& wall, const Opening& opening) const {
        int landed = 0, missed = 0;
        for (const Sample* sample : opening.samples) {
            const int outcome = walls_.bears_out(wall, *sample);
            landed += outcome > 0 ? 1 : 0;
            missed += outcome < 0 ? 1 : 0;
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
                if (wall.height_of(free_space_.end_of(pixel)) < walls_.slack()) free_space_.erase(pixel);
            }
        };
        for (const int cell : opening.cells) each_cell_around(cell, erase_cell);
    }

    Walls& walls_;
    RangeImage& free_space_;
};

}  // namespace

void find_reflections(const Pyramid& pyramid, Surface& surface, RangeImage& free_space) {
    Walls walls(surface, free_space, pyramid.surface().voxel);
    MirrorFinder mirrors(walls, free_space);
    for (const Wall& wall : walls.all()) {
        if (wall.height_of(Eigen::Vector3f::Zero()) < walls.slack()) continue;
        mark_images_in_panes(pyramid, walls, wall, mirrors.mark_images(wall, walls.samples_behind(wall)));
    }
}

}  // namespace gravreg
