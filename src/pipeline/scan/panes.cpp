#include "pipeline/scan/panes.hpp"

#include "base/statistics.hpp"

namespace gravreg {
namespace {

/// Of the density of a solid surface. A pane reflects less, but a voxel that has any return has a whole one.
constexpr float kMostReflected = 0.4F;
constexpr std::size_t kMostTried = 100;  // samples; it bounds the work

class PaneFinder {
public:
    PaneFinder(const Pyramid& pyramid, Walls& walls) : pyramid_(pyramid), walls_(walls) {}

    void mark_images(const Wall& wall, const std::vector<Sample*>& behind) {
        const float faint = kMostReflected * density_on(wall);
        if (const std::optional<Wall> pane = find_pane(wall, behind, faint)) mark_behind(*pane, behind, faint);
    }

private:
    /// The returns around a sample, for the solid angle that they fill. All surfaces of a raw scan have about as many.
    float density_at(const Sample& sample) const {
        const Level& level = pyramid_.at(sample.spacing);
        const gk_index& index = level.index->raw();
        const std::int32_t place = level.index->kernels().nearest(&index, sample.point.data(), 2 * level.voxel);
        if (place < 0) return 0;
        const Eigen::Vector3f ray = walls_.ray_of(sample);
        const float angle = level.voxel / ray.norm(), facing = std::abs(sample.normal.dot(ray.normalized()));
        return level.counts[index.id[place]] / (angle * angle * std::max(facing, kLeastSidedCosine));
    }

    float density_on(const Wall& wall) const {
        std::vector<float> densities;
        for (std::size_t i = 0; i < walls_.surface().samples.size() && densities.size() < kMostTried; ++i) {
            const Sample& sample = walls_.surface().samples[i];
            if (sample.sided && sample.plane == wall.plane) densities.push_back(density_at(sample));
        }
        return quantile(std::move(densities), 0.5);
    }

    /// A pane lies somewhere in the thickness of its wall. Only the surfaces that face it show where.
    std::optional<Wall> find_pane(const Wall& wall, const std::vector<Sample*>& behind, float faint) const {
        std::vector<const Sample*> facing;
        std::copy_if(behind.begin(), behind.end(), std::back_inserter(facing), [&](const Sample* sample) {
            return sample->solid && sample->normal.dot(wall.normal) > kSameFacingCosine &&
                   wall.height_of(walls_.ray_of(*sample)) < -2 * kDeepestPane * walls_.slack() &&
                   density_at(*sample) < faint;
        });
        facing.resize(std::min(facing.size(), kMostTried));
        std::optional<Wall> best;
        std::ptrdiff_t most = kLeastLanded - 1;
        for (int step = 0; step <= 2 * kDeepestPane; ++step) {
            Wall pane = wall;
            pane.centre -= static_cast<float>(step) * walls_.slack() / 2 * wall.normal;
            const std::ptrdiff_t landed = std::count_if(facing.begin(), facing.end(), [&](const Sample* sample) {
                return walls_.bears_out(pane, *sample) > 0;
            });
            if (landed <= most) continue;
            most = landed;
            best = pane;
        }
        return best;
    }

    /// Most rays pass a pane, so each patch behind it is an image or not by itself. Some do not show which: they are
    /// too sparse, or faint without landing, as images of what the scanner cannot see.
    void mark_behind(const Wall& pane, const std::vector<Sample*>& behind, float faint) {
        const auto is_beyond = [&](const Sample* sample) {
            return pane.height_of(walls_.ray_of(*sample)) < -walls_.slack();
        };
        std::vector<int> votes(walls_.surface().patches), brightness(walls_.surface().patches);
        for (const Sample* sample : behind) {
            if (!sample->solid || !is_beyond(sample)) continue;
            const bool is_faint = density_at(*sample) < faint;
            votes[sample->patch] += is_faint ? walls_.bears_out(pane, *sample) : -1;
            brightness[sample->patch] += is_faint ? -1 : 1;
        }
        std::vector<Sample*> images;
        std::copy_if(behind.begin(), behind.end(), std::back_inserter(images),
                     [&](const Sample* sample) { return votes[sample->patch] > 0; });
        if (images.empty()) return;
        const std::int8_t number = walls_.mark(pane, images);
        for (Sample* sample : behind) {
            // A few samples are faint on any surface, where the frame hides most of their voxels.
            const bool is_real = votes[sample->patch] < 0 && brightness[sample->patch] > -kLeastLanded;
            if (sample->reflector != 0 || is_real || !is_beyond(sample)) continue;
            sample->reflector = static_cast<std::int8_t>(-number);
        }
    }

    const Pyramid& pyramid_;
    Walls& walls_;
};

}  // namespace

void mark_images_in_panes(const Pyramid& pyramid, Walls& walls, const Wall& wall, const std::vector<Sample*>& behind) {
    if (!behind.empty()) PaneFinder(pyramid, walls).mark_images(wall, behind);
}

}  // namespace gravreg
