#include "pipeline/scan.hpp"

#include "pipeline/scan_model.hpp"

namespace gravreg {
namespace {

ScanProbe timed_probe(io::ScanReader& reader, Timings& timings) {
    const StageTimer timer(timings, "read");
    return probe_scan(reader);
}

/// Within a factor of two of the partner's, but no finer than a quarter of its own, which bounds the memory.
void suit_partner(ScanProbe& probe, double partner_voxel) {
    probe.voxel = std::clamp(2 * partner_voxel, probe.voxel / 4, probe.voxel);
}

}  // namespace

Scan::Scan(const std::filesystem::path& file, const Settings& settings, Timings& timings) {
    const std::unique_ptr<io::ScanReader> reader = io::open_scan(file, settings.read);
    model_ = std::make_unique<ScanModel>(*reader, timed_probe(*reader, timings), settings, timings);
}

Scan::Scan(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings)
    : model_(std::make_unique<ScanModel>(reader, probe, settings, timings)) {}

Scan::~Scan() = default;

const ScanFacts& Scan::facts() const {
    return model_->pyramid().facts();
}
double Scan::voxel() const {
    return model_->pyramid().voxel();
}
const Pose& Scan::file_from_local() const {
    return model_->pyramid().file_from_local();
}
const Points& Scan::thinned(std::size_t most) const {
    return model_->pyramid().with_at_most(most).points;
}
std::size_t Scan::memory_bytes() const {
    return model_->memory_bytes();
}

std::optional<Eigen::Vector3f> Scan::scanner() const {
    model_->prepare();
    if (model_->scanner_sight() == nullptr) return std::nullopt;
    return model_->sight()->scanner();
}

ScanPair load_pair(io::ScanReader& source, io::ScanReader& target, const Settings& settings,
                   const Direction& target_gravity, Timings& timings) {
    ScanProbe source_probe = timed_probe(source, timings);
    ScanProbe target_probe = timed_probe(target, timings);
    suit_partner(source_probe, target_probe.voxel);
    suit_partner(target_probe, source_probe.voxel);
    Settings for_target = settings;
    for_target.gravity = target_gravity;
    return {std::make_unique<Scan>(source, source_probe, settings, timings),
            std::make_unique<Scan>(target, target_probe, for_target, timings)};
}

}  // namespace gravreg
