#include "pipeline/scan/scan.hpp"

#include "base/parallel.hpp"
#include "pipeline/scan/scan_model.hpp"

namespace gravreg {
namespace {

/// Scans up to this size are loaded side by side, a thread each: they have too few blocks to share out.
constexpr std::uint64_t kMostInSmallScan = 1 << 19;

ScanProbe timed_probe(io::ScanReader& reader, Timings& timings) {
    const StageTimer timer(timings, "read");
    return probe_scan(reader);
}

/// Within a factor of two of the partner's, but no finer than a quarter of its own, which bounds the memory.
void suit_partner(ScanProbe& probe, double partner_voxel) {
    probe.voxel = std::clamp(2 * partner_voxel, probe.voxel / 4, probe.voxel);
}

}  // namespace

Scan::Scan(const std::filesystem::path& file, const Settings& settings, Timings& timings)
    : Scan(*io::open_scan(file, settings.read), settings, timings) {}

Scan::Scan(io::ScanReader& reader, const Settings& settings, Timings& timings)
    : Scan(reader, timed_probe(reader, timings), settings, timings) {}

Scan::Scan(io::ScanReader& reader, const ScanProbe& probe, const Settings& settings, Timings& timings)
    : model_(std::make_unique<ScanModel>(reader, probe, settings, timings)) {}

Scan::Scan(std::unique_ptr<ScanModel> model) : model_(std::move(model)) {}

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
    const RangeImage* scanner = model_->view().scanner();
    if (scanner == nullptr) return std::nullopt;
    return scanner->viewpoint();
}

ScanPair load_pair(io::ScanReader& source, io::ScanReader& target, const Settings& settings,
                   const Direction& target_gravity, Timings& timings) {
    const std::array<io::ScanReader*, 2> readers{&source, &target};
    std::array<ScanProbe, 2> probes;
    {
        const StageTimer timer(timings, "read");
        parallel_for(2, settings.threads, 1, [&](std::size_t i) { probes[i] = probe_scan(*readers[i]); });
    }
    suit_partner(probes[0], probes[1].voxel);
    suit_partner(probes[1], probes[0].voxel);

    std::array<std::unique_ptr<Scan>, 2> scans;
    const auto load = [&](std::size_t i, int threads, Timings& into) {
        Settings own = settings;
        own.threads = threads;
        if (i == 1) own.gravity = target_gravity;
        scans[i] = std::make_unique<Scan>(*readers[i], probes[i], own, into);
    };
    if (std::max(source.header().expected_points, target.header().expected_points) <= kMostInSmallScan) {
        const StageTimer timer(timings, "read");
        parallel_for(2, settings.threads, 1, [&](std::size_t i) {
            Timings unused;
            load(i, 1, unused);
        });
    } else {
        for (std::size_t i = 0; i < 2; ++i) load(i, settings.threads, timings);
    }
    return {std::move(scans[0]), std::move(scans[1])};
}

}  // namespace gravreg
