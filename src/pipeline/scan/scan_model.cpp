#include "pipeline/scan/scan_model.hpp"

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

View view_of(const Pyramid& pyramid, const std::optional<std::array<double, 3>>& stated_scanner, bool portable) {
    View view;
    if (const std::optional<Viewpoint> viewpoint = find_viewpoint(pyramid, stated_scanner)) {
        view.free_space.emplace(pyramid, viewpoint->place);
        view.has_scanner = viewpoint->is_scanner;
    }
    view.voxel = pyramid.surface().voxel;
    view.surface = sample_surface(pyramid, view.scanner(), portable);
    if (view.has_scanner && view.free_space) find_reflections(pyramid, view.surface, *view.free_space);
    return view;
}

}  // namespace

ScanModel::ScanModel(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings)
    : pyramid_(reader, usable_voxel(probe, settings), probe.centre, settings, timings),
      natural_voxel_(probe.voxel),
      stated_scanner_(reader.header().scanner),
      portable_(settings.portable) {}

ScanModel::ScanModel(Pyramid pyramid, std::shared_ptr<const View> view, double natural_voxel, bool portable)
    : pyramid_(std::move(pyramid)), natural_voxel_(natural_voxel), portable_(portable), view_(std::move(view)) {
    prepare();
}

void ScanModel::prepare() {
    std::call_once(prepared_, [this] {
        pyramid_.build_indices(portable_);
        if (!view_) view_ = std::make_shared<View>(view_of(pyramid_, stated_scanner_, portable_));
        apparent_up_ = gravreg::apparent_up(view_->surface);
    });
}

std::size_t ScanModel::memory_bytes() const {
    return pyramid_.memory_bytes() + (view_ ? view_->memory_bytes() : 0);
}

}  // namespace gravreg
