#include "pipeline/scan/scan_model.hpp"

#include "base/parallel.hpp"
#include "pipeline/scan/figures.hpp"
#include "pipeline/scan/mirrors.hpp"
#include "pipeline/scan/sampling.hpp"
#include "pipeline/scan/vertical.hpp"
#include "pipeline/scan/viewpoint.hpp"

namespace gravreg {
namespace {

/// A given size this far below the natural one is in another unit: every point would get a voxel of its own.
constexpr double kLeastShareOfNatural = 1.0 / 48;

double usable_voxel(const ScanProbe& probe, const Settings& settings) {
    return settings.voxel >= kLeastShareOfNatural * probe.voxel ? settings.voxel : probe.voxel;
}

View view_of(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated_scanner, bool portable,
             int threads) {
    View view;
    const std::optional<Viewpoint> viewpoint = find_viewpoint(pyramid, stated_scanner);
    std::optional<Eigen::Vector3f> scanner;
    if (viewpoint && viewpoint->is_scanner) scanner = viewpoint->place;
    view.has_scanner = scanner.has_value();
    view.voxel = pyramid.surface().voxel;
    parallel_for(2, threads, 1, [&](std::size_t part) {
        if (part == 0) {
            view.surface = sample_surface(pyramid, scanner, portable, threads);
        } else if (viewpoint) {
            view.free_space.emplace(pyramid, viewpoint->place);
        }
    });
    if (view.has_scanner && view.free_space) find_reflections(pyramid, view.surface, *view.free_space);
    if (scanner) find_figures(view.surface, *scanner);
    view.apparent_up = apparent_up(view.surface);
    return view;
}

}  // namespace

ScanModel::ScanModel(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings)
    : pyramid_(reader, usable_voxel(probe, settings), probe.centre, settings, timings),
      natural_voxel_(probe.voxel),
      stated_scanner_(reader.header().scanner),
      portable_(settings.portable) {}

ScanModel::ScanModel(Pyramid pyramid, std::shared_ptr<const View> view, double natural_voxel, const Settings& settings)
    : pyramid_(std::move(pyramid)),
      natural_voxel_(natural_voxel),
      portable_(settings.portable),
      view_(std::move(view)) {
    prepare(settings.threads);
}

void ScanModel::prepare(int threads) {
    std::call_once(prepared_, [&] {
        pyramid_.build_indices(portable_, threads);
        if (!view_) view_ = std::make_shared<View>(view_of(pyramid_, stated_scanner_, portable_, threads));
    });
}

std::size_t ScanModel::memory_bytes() const {
    return pyramid_.memory_bytes() + (view_ ? view_->memory_bytes() : 0);
}

}  // namespace gravreg
